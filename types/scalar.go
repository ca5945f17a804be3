package types

import (
	"encoding/hex"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

func parseBool(s string) (Value, error) {
	word := strings.ToLower(strings.Trim(s, spaces))
	switch {
	case word == "":
	case word == "1" || word == "on" || strings.HasPrefix("true", word) || strings.HasPrefix("yes", word):
		return NewBool(true), nil
	case word == "0" || word == "of" || word == "off" || strings.HasPrefix("false", word) || strings.HasPrefix("no", word):
		return NewBool(false), nil
	}
	return Null, invalidSyntax(Bool, s)
}

// IntRange returns the least and greatest values of an integer type or an OID.
func IntRange(t Type) (least, greatest int64) {
	switch t {
	case Int2:
		return math.MinInt16, math.MaxInt16
	case Int4:
		return math.MinInt32, math.MaxInt32
	case Int8:
		return math.MinInt64, math.MaxInt64
	}
	return 0, math.MaxUint32
}

func parseInt(t Type, s string) (Value, error) {
	text := strings.Trim(s, spaces)
	n, err := strconv.ParseInt(text, 10, 64)
	if (t == OID || t == XID) && math.MinInt32 <= n && n < 0 {
		n = int64(uint32(n))
	}
	least, greatest := IntRange(t)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return Null, invalidSyntax(t, s)
	case err != nil || n < least || n > greatest:
		return Null, Errorf(NumericValueOutOfRange, `value "%s" is out of range for type %s`, s, t)
	}
	return NewInt(n), nil
}

// NewName returns a name, cut to the 63 bytes that it can hold.
func NewName(s string) Value {
	const maxNameBytes = 63
	if end := maxNameBytes; len(s) > end {
		for end > 0 && !utf8.RuneStart(s[end]) {
			end--
		}
		s = s[:end]
	}
	return NewText(s)
}

// NewChar returns a "char". The zero byte is the empty string.
func NewChar(c byte) Value {
	if c == 0 {
		return NewText("")
	}
	return NewText(string([]byte{c}))
}

func parseChar(s string) Value {
	if c, ok := octalEscape(s); ok && len(s) == 4 {
		return NewChar(c)
	}
	return NewText(s[:min(len(s), 1)])
}

// octalEscape reads a backslash and three octal digits at the start of s.
func octalEscape(s string) (byte, bool) {
	if len(s) < 4 || s[0] != '\\' {
		return 0, false
	}
	n, err := strconv.ParseUint(s[1:4], 8, 8)
	return byte(n), err == nil
}

func parseBytea(s string) (Value, error) {
	if digits, ok := strings.CutPrefix(s, `\x`); ok {
		return DecodeHex(digits)
	}
	return DecodeEscapes(s)
}

// DecodeHex returns the bytea spelled by pairs of hexadecimal digits.
func DecodeHex(digits string) (Value, error) {
	data, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return Null, Errorf(InvalidParameterValue, `invalid hexadecimal digit: "%c"`, rune(bad))
	} else if err != nil {
		return Null, Errorf(InvalidParameterValue, "invalid hexadecimal data: odd number of digits")
	}
	return NewText(string(data)), nil
}

// DecodeEscapes returns the bytea spelled by text with octal escapes.
func DecodeEscapes(s string) (Value, error) {
	data := make([]byte, 0, len(s))
	for s != "" {
		c, isOctal := octalEscape(s)
		switch {
		case isOctal:
			data, s = append(data, c), s[4:]
		case strings.HasPrefix(s, `\\`):
			data, s = append(data, '\\'), s[2:]
		case s[0] == '\\':
			return Null, Errorf(InvalidTextRepresentation, "invalid input syntax for type bytea")
		default:
			data, s = append(data, s[0]), s[1:]
		}
	}
	return NewText(string(data)), nil
}

// NewUUID returns a uuid, which is stored as its text.
func NewUUID(id [16]byte) Value {
	s := hex.EncodeToString(id[:])
	return NewText(s[:8] + "-" + s[8:12] + "-" + s[12:16] + "-" + s[16:20] + "-" + s[20:])
}

func parseUUID(s string) (Value, error) {
	inner := s
	if len(s) > 2 && s[0] == '{' && s[len(s)-1] == '}' {
		inner = s[1 : len(s)-1]
	}
	for group := range strings.SplitSeq(inner, "-") {
		if group == "" || len(group)%4 != 0 {
			return Null, invalidSyntax(UUID, s)
		}
	}
	id, err := hex.DecodeString(strings.ReplaceAll(inner, "-", ""))
	if err != nil || len(id) != 16 {
		return Null, invalidSyntax(UUID, s)
	}
	return NewUUID([16]byte(id)), nil
}

func appendObjectName(dst []byte, t Type, oid uint32, f *Format) []byte {
	if oid == 0 {
		return append(dst, '-')
	}
	if f != nil && f.Names != nil {
		if name, ok := f.Names.NameOf(t, oid); ok {
			return append(dst, name...)
		}
	}
	if t == RegType && Type(oid).Known() {
		return append(dst, Type(oid).String()...)
	}
	return strconv.AppendUint(dst, uint64(oid), 10)
}

func parseObjectName(t Type, s string, f *Format) (Value, error) {
	switch {
	case s == "-":
		return NewInt(0), nil
	case allDigits(s):
		return parseInt(OID, s)
	case f != nil && f.Names != nil:
		oid, err := f.Names.OIDOf(t, s)
		return NewInt(int64(oid)), err
	case t != RegType:
		return Null, Errorf(FeatureNotSupported, `the name "%s" cannot become a %s without the catalog`, s, t)
	}
	named, ok := Lookup(strings.TrimPrefix(strings.ToLower(strings.Trim(s, spaces)), "pg_catalog."))
	if !ok {
		return Null, Errorf(UndefinedObject, `type "%s" does not exist`, s)
	}
	return NewInt(int64(named)), nil
}
