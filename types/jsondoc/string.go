package jsondoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
)

// The escapes that are valid JSON but spell no text.
var (
	ErrZeroEscape    = errors.New(`\u0000 cannot be converted to text`)
	ErrLoneSurrogate = errors.New("surrogates must come in pairs")
)

// Text returns what a string spells, and the JSON text of any other kind.
func (d Doc) Text() string {
	if d.Kind() != String {
		return string(d)
	}
	text := string(d[1 : len(d)-1])
	if strings.Contains(text, `\`) {
		_ = json.Unmarshal([]byte(d), &text) // d is valid
	}
	return text
}

// CheckEscapes reports whether every string in d can become text.
func (d Doc) CheckEscapes() error {
	for _, rest, found := strings.Cut(string(d), `\`); found; _, rest, found = strings.Cut(rest, `\`) {
		r, isUnicode := unicodeEscape(rest)
		switch rest = rest[1:]; {
		case isUnicode && r == 0:
			return ErrZeroEscape
		case utf16.IsSurrogate(r):
			next, paired := strings.CutPrefix(rest[4:], `\`)
			if low, _ := unicodeEscape(next); !paired || utf16.DecodeRune(r, low) < 0x10000 {
				return ErrLoneSurrogate
			}
			rest = next
		}
	}
	return nil
}

func unicodeEscape(text string) (rune, bool) {
	if len(text) < 5 || text[0] != 'u' {
		return 0, false
	}
	n, err := strconv.ParseUint(text[1:5], 16, 16)
	return rune(n), err == nil
}

// AppendString appends s as a JSON string, with no more escapes than it needs.
func AppendString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for _, c := range []byte(s) {
		if i := strings.IndexByte("\"\\\b\f\n\r\t", c); i >= 0 {
			dst = append(dst, '\\', `"\bfnrt`[i])
		} else if c < ' ' {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		} else {
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
