package types

import (
	"strings"
	"time"
	"unicode/utf8"
)

// Format holds the settings that shape the text of values. A nil or zero
// Format gives PostgreSQL's defaults, in UTC.
type Format struct {
	Zone *time.Location
	// FloatDigitsDropped is 1 − extra_float_digits. At 0 or less, a float gets
	// the shortest text that reads back exactly.
	FloatDigitsDropped int
	// Names resolves regclass and its kin. Without it they print as numbers,
	// but for regtype.
	Names Names
	// Now is what 'now' and 'today' refer to. If it is zero, the wall clock is.
	Now time.Time
}

// Names translates between the OIDs and the names of objects in the catalog.
// The type is regclass or one of its kin.
type Names interface {
	NameOf(t Type, oid uint32) (name string, ok bool)
	OIDOf(t Type, name string) (uint32, error)
}

func (f *Format) zone() *time.Location {
	if f == nil || f.Zone == nil {
		return time.UTC
	}
	return f.Zone
}

func (f *Format) now() time.Time {
	if f == nil || f.Now.IsZero() {
		return time.Now()
	}
	return f.Now
}

// FormatText returns the text of v, or "NULL".
func FormatText(t Type, v Value, f *Format) string {
	if v.IsNull() {
		return "NULL"
	}
	return string(AppendText(nil, t, v, f))
}

// CheckEncoding refuses text that is not UTF-8 or that holds a zero byte.
func CheckEncoding(s string) error {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return nil
	}
	for i := 0; ; {
		r, size := utf8.DecodeRuneInString(s[i:])
		if r == 0 || r == utf8.RuneError && size == 1 {
			return Errorf(CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, s[i])
		}
		i += size
	}
}

// spaces are the characters that may pad the text of a value.
const spaces = " \t\n\r\v\f"

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func invalidSyntax(t Type, s string) *Error {
	return Errorf(InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, t, s)
}
