package parse

import "strings"

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	nameToken // quoted, or after a dot, and so never a keyword
	stringToken
	numberToken // with any letters that follow it, as in 10min
	paramToken
	symbolToken
)

// token is a piece of SQL text. The scanner here finds only as much as the
// guard and the sampling clause need, and leaves every error to the grammar.
// It must agree with PostgreSQL's on where strings and comments end.
type token struct {
	kind       tokenKind
	start, end int
	closeEnd   int    // for an opening parenthesis, the end of its partner
	key        string // a word in lower case, or a symbol
}

func (t token) is(keys ...string) bool {
	for _, key := range keys {
		if t.key == key {
			return true
		}
	}
	return false
}

// scanToken returns the first token at or after an offset.
func scanToken(sql string, from int) token {
	start := skipSpace(sql, from)
	t := token{start: start, end: start}
	if start == len(sql) {
		return t
	}
	c, next := sql[start], byteAt(sql, start+1)
	switch {
	case c == '\'':
		t.kind, t.end = stringToken, quoteEnd(sql, start, false)
	case (c == 'e' || c == 'E') && next == '\'':
		t.kind, t.end = stringToken, escapeStringEnd(sql, start+1)
	case c == '"':
		t.kind, t.end = nameToken, quoteEnd(sql, start, false)
	case isLetter(c):
		t.kind, t.end = wordToken, span(sql, start, isWordByte)
		t.key = strings.ToLower(sql[start:t.end])
	case isDigit(c), c == '.' && isDigit(next):
		t.kind, t.end = numberToken, span(sql, start, func(c byte) bool { return isTagByte(c) || c == '.' })
	case c == '$' && isDigit(next):
		t.kind, t.end = paramToken, span(sql, start+1, isDigit)
	case c == '$' && byteAt(sql, span(sql, start+1, isTagByte)) == '$':
		t.kind, t.end = stringToken, dollarQuoteEnd(sql, start)
	default:
		t.kind, t.end, t.key = symbolToken, start+1, sql[start:start+1]
	}
	return t
}

func skipSpace(sql string, i int) int {
	for {
		i = span(sql, i, isSpace)
		switch {
		case strings.HasPrefix(sql[i:], "--"):
			i = span(sql, i, func(c byte) bool { return c != '\n' && c != '\r' })
		case strings.HasPrefix(sql[i:], "/*"):
			i = blockCommentEnd(sql, i)
		default:
			return i
		}
	}
}

func blockCommentEnd(sql string, i int) int {
	for depth := 0; i+1 < len(sql); i++ {
		switch sql[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			depth--
			i++
			if depth == 0 {
				return i + 1
			}
		}
	}
	return len(sql)
}

func quoteEnd(sql string, open int, backslashes bool) int {
	quote := sql[open]
	for i := open + 1; i < len(sql); i++ {
		switch {
		case backslashes && sql[i] == '\\', sql[i] == quote && byteAt(sql, i+1) == quote:
			i++
		case sql[i] == quote:
			return i + 1
		}
	}
	return len(sql)
}

// escapeStringEnd includes the parts that continue an E'...' string, since
// backslashes keep their meaning there.
func escapeStringEnd(sql string, open int) int {
	for {
		end := quoteEnd(sql, open, true)
		if open = skipSpace(sql, end); byteAt(sql, open) != '\'' {
			return end
		}
	}
}

func dollarQuoteEnd(sql string, open int) int {
	body := span(sql, open+1, isTagByte) + 1
	tag := sql[open:body]
	if n := strings.Index(sql[body:], tag); n >= 0 {
		return body + n + len(tag)
	}
	return len(sql)
}

func span(s string, i int, accept func(byte) bool) int {
	for i < len(s) && accept(s[i]) {
		i++
	}
	return i
}

func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

func isSpace(c byte) bool    { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isLetter(c byte) bool   { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= 0x80 }
func isTagByte(c byte) bool  { return isLetter(c) || isDigit(c) }
func isWordByte(c byte) bool { return isTagByte(c) || c == '$' }
