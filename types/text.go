package types

import (
	"encoding/hex"
	"strconv"
)

// AppendText appends the text of v as PostgreSQL prints it. NULL adds nothing.
func AppendText(dst []byte, t Type, v Value, f *Format) []byte {
	switch v.kind {
	case KindBool:
		return append(dst, "ft"[v.bits])
	case KindInt:
		return appendIntKind(dst, t, v.Int(), f)
	case KindFloat:
		return appendFloat(dst, t, v.Float(), f)
	case KindNumeric:
		return AppendNumeric(dst, v.Numeric())
	case KindText:
		return appendTextKind(dst, t, v.Text())
	case KindInterval:
		return appendInterval(dst, v.Interval())
	case KindArray:
		return appendArray(dst, t, v, f)
	case KindRecord:
		return appendRecord(dst, v, f)
	}
	return dst
}

func appendIntKind(dst []byte, t Type, n int64, f *Format) []byte {
	switch {
	case t == Time:
		return appendClock(dst, uint64(n))
	case t == Date || t == Timestamp || t == Timestamptz:
		return appendDateTime(dst, t, n, f)
	case t.NamesObject():
		return appendObjectName(dst, t, uint32(n), f)
	}
	return strconv.AppendInt(dst, n, 10)
}

func appendTextKind(dst []byte, t Type, s string) []byte {
	switch {
	case t == Bytea:
		return hex.AppendEncode(append(dst, `\x`...), []byte(s))
	case t == Char && len(s) == 1 && s[0] >= 0x80:
		return strconv.AppendUint(append(dst, '\\'), uint64(s[0]), 8)
	}
	return append(dst, s...)
}

// ParseText reads a value of type t as PostgreSQL does.
func ParseText(t Type, s string, f *Format) (Value, error) {
	if err := CheckEncoding(s); err != nil {
		return Null, err
	}
	switch t {
	case Bool:
		return parseBool(s)
	case Int2, Int4, Int8, OID, XID:
		return parseInt(t, s)
	case Float4, Float8:
		return parseFloat(t, s)
	case Numeric:
		return parseNumeric(s)
	case Text, Varchar, Bpchar, Unknown, NodeTree, ACLItem:
		return NewText(s), nil
	case Void:
		return NewText(""), nil
	case Name:
		return NewName(s), nil
	case Char:
		return parseChar(s), nil
	case Bytea:
		return parseBytea(s)
	case UUID:
		return parseUUID(s)
	case JSON, JSONB:
		return parseJSON(t, s)
	case Date, Time, Timestamp, Timestamptz:
		return parseDateTime(t, s, f)
	case Interval:
		return parseInterval(s, Second)
	case Int2Vector, OIDVector:
		return parseVector(t, s)
	case Record:
		return Null, Errorf(FeatureNotSupported, "input of anonymous composite types is not implemented")
	}
	switch {
	case t.NamesObject():
		return parseObjectName(t, s, f)
	case t.Kind() == KindArray:
		return parseArray(t, s, f)
	}
	return Null, Errorf(FeatureNotSupported, "cannot accept a value of type %s", t)
}
