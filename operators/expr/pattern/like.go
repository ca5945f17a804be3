// Package pattern matches text against LIKE patterns, SIMILAR TO patterns and
// PostgreSQL's regular expressions.
//
// Regular expressions run on Go's engine, whose time is linear in the text, so
// back references and lookaround are refused. So is any match that would take
// more than a few seconds. It is not a public API.
package pattern

import (
	"strings"
	"unicode/utf8"

	"github.com/rootward/rootward/types"
)

// maxSteps bounds the work of one match.
const maxSteps = 1 << 28

var errTooMuchWork = types.Errorf(types.ProgramLimitExceeded, "the pattern is too complex for text this long")

// Like reports whether all of text matches a LIKE pattern whose escape is the backslash.
func Like(text, pattern string) (bool, error) {
	var retryText, retryPattern string // where the last % lets the match start again
	canRetry := false
	for range maxSteps {
		switch {
		case strings.HasPrefix(pattern, "%"):
			if pattern = pattern[1:]; pattern == "" {
				return true, nil
			}
			retryText, retryPattern, canRetry = text, pattern, true
		case text == "":
			return pattern == "", nil
		case pattern == `\`:
			return false, types.Errorf(types.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
		case strings.HasPrefix(pattern, "_"):
			text, pattern = dropRune(text), pattern[1:]
		case pattern != "" && strings.TrimPrefix(pattern, `\`)[0] == text[0]:
			text, pattern = text[1:], strings.TrimPrefix(pattern, `\`)[1:]
		case canRetry:
			retryText = dropRune(retryText)
			text, pattern = retryText, retryPattern
		default:
			return false, nil
		}
	}
	return false, errTooMuchWork
}

func dropRune(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return s[size:]
}

// escapeRune returns the character of an ESCAPE clause, or −1 if it is empty.
func escapeRune(escape string) (rune, error) {
	if dropRune(escape) != "" {
		return 0, types.Errorf(types.InvalidEscapeSequence, "invalid escape string").WithHint("Escape string must be empty or one character.")
	}
	for _, r := range escape {
		return r, nil
	}
	return -1, nil
}

// LikeEscape rewrites a LIKE pattern so that its escape is the backslash.
func LikeEscape(pattern, escape string) (string, error) {
	mark, err := escapeRune(escape)
	if err != nil || mark == '\\' {
		return pattern, err
	}
	var out strings.Builder
	escaped := false
	for _, r := range pattern {
		switch {
		case r == mark && !escaped:
			out.WriteByte('\\')
		case r == '\\' && !escaped:
			out.WriteString(`\\`)
		default:
			out.WriteRune(r)
		}
		escaped = r == mark && !escaped
	}
	return out.String(), types.CheckTextBytes(int64(out.Len()))
}

// SimilarToRegexp rewrites a SIMILAR TO pattern as a regular expression. Up to two
// escaped double quotes mark the part that it captures.
func SimilarToRegexp(pattern, escape string) (string, error) {
	mark, err := escapeRune(escape)
	if err != nil {
		return "", err
	}
	out, separators := []byte("^(?:"), []string{"){1,1}?(", "){1,1}(?:"}
	escaped, inClass := false, false
	for _, r := range pattern {
		text := string(r)
		switch {
		case escaped && r == '"' && !inClass:
			if len(separators) == 0 {
				return "", types.Errorf(types.InvalidUseOfEscapeCharacter, "SQL regular expression may not contain more than two escape-double-quote separators")
			}
			text, separators = separators[0], separators[1:]
		case escaped || r == '\\' && r != mark || !inClass && r != mark && strings.ContainsRune(".^$", r):
			text = `\` + text
		case r == mark:
			text = ""
		case inClass || r == '[':
			inClass = r != ']'
		case r == '%':
			text = ".*"
		case r == '_':
			text = "."
		case r == '(':
			text = "(?:"
		}
		out, escaped = append(out, text...), r == mark && !escaped
	}
	return string(out) + ")$", types.CheckTextBytes(int64(len(out)))
}
