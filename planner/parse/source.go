package parse

import (
	"errors"
	"sort"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/rootward/rootward/types"
)

// marker stands in for a sampling clause. The grammar allows a locking clause
// exactly where a sampling clause may stand, and attaches it to the right query.
const marker = " FOR SHARE OF s "

// source is text for the grammar, with the way back to the client's text.
type source struct {
	original string
	text     string
	shift    int // what to add to an offset before the first lift
	lifts    []lift
}

// lift is a sampling clause that a marker replaced.
type lift struct {
	at       int // of the marker in text
	first    token
	end      int // of the clause in original
	sampling *Sampling
}

// liftBefore returns the last lift that starts at or before an offset in text.
func (s *source) liftBefore(offset int) (l *lift, inside bool) {
	i := sort.Search(len(s.lifts), func(i int) bool { return s.lifts[i].at > offset })
	if i == 0 {
		return nil, false
	}
	l = &s.lifts[i-1]
	return l, offset < l.at+len(marker)
}

// pos turns an offset in text into one in original.
func (s *source) pos(offset int) Pos {
	switch l, inside := s.liftBefore(offset); {
	case offset < 0:
		return -1
	case l == nil:
		return Pos(offset + s.shift)
	case inside:
		return Pos(l.first.start)
	default:
		return Pos(l.end + offset - l.at - len(marker))
	}
}

func (s *source) parse() ([]*pg.RawStmt, error) {
	result, err := runGrammar(s.text)
	if err == nil {
		return result.Stmts, nil
	}
	fault, ok := errors.AsType[*grammarError](err)
	if !ok {
		return nil, types.Errorf(types.StatementTooComplex, "statement could not be parsed: %v", err)
	}
	offset := byteOffset(s.text, fault.Cursorpos-1)
	if l, inside := s.liftBefore(offset); inside {
		return nil, syntaxErrorAt(s.original, l.first)
	}
	return nil, types.Errorf(grammarCode(fault.Message), "%s", fault.Message).At(s.pos(offset).Offset())
}

// grammarCode recovers the SQLSTATE, which the library does not pass on.
func grammarCode(message string) types.Code {
	switch {
	case strings.Contains(message, "at or near"):
		return types.SyntaxError
	case strings.HasPrefix(message, "frame "):
		return types.WindowingError
	case strings.Contains(message, "not yet implemented"), strings.Contains(message, "no longer supported"):
		return types.FeatureNotSupported
	}
	return types.SyntaxError
}

// byteOffset finds the character with an index.
func byteOffset(text string, index int) int {
	if index < 0 {
		return -1
	}
	for offset := range text {
		if index == 0 {
			return offset
		}
		index--
	}
	return len(text)
}

// tokensOf returns the tokens of one statement.
func (s *source) tokensOf(raw *pg.RawStmt, tokens []token) []token {
	from := func(offset int32) int {
		p := s.pos(int(offset)).Offset()
		return sort.Search(len(tokens), func(i int) bool { return tokens[i].start >= p })
	}
	if raw.StmtLen == 0 {
		return tokens[from(raw.StmtLocation):]
	}
	return tokens[from(raw.StmtLocation):from(raw.StmtLocation+raw.StmtLen)]
}

func syntaxErrorAt(sql string, t token) *types.Error {
	if t.kind == endToken {
		return types.Errorf(types.SyntaxError, "syntax error at end of input").At(len(sql))
	}
	return types.Errorf(types.SyntaxError, `syntax error at or near "%s"`, sql[t.start:t.end]).At(t.start)
}
