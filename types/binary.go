package types

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"strings"
)

// daysTo2000 is the day from which the binary forms count.
const daysTo2000 = 10957

// jsonbVersion starts the binary form of jsonb.
const jsonbVersion = 1

// AppendBinary appends v in PostgreSQL's binary format, without its length.
// NULL adds nothing.
func AppendBinary(dst []byte, t Type, v Value) []byte {
	switch v.kind {
	case KindBool:
		return append(dst, byte(v.bits))
	case KindInt:
		return appendBigEndian(dst, toWireEpoch(t, v.Int()), t.Size())
	case KindFloat:
		if t == Float4 {
			return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v.Float())))
		}
		return binary.BigEndian.AppendUint64(dst, v.bits)
	case KindNumeric:
		return appendNumericBinary(dst, v.Numeric())
	case KindText:
		return appendTextBinary(dst, t, v.Text())
	case KindInterval:
		s := v.Interval()
		return appendInt32s(appendBigEndian(dst, s.Micros, 8), int(s.Days), int(s.Months))
	case KindArray:
		return appendArrayBinary(dst, t, v)
	case KindRecord:
		dst = appendInt32s(dst, len(v.Items()))
		for i, column := range v.Columns() {
			dst = appendSized(appendInt32s(dst, int(column.Type)), column.Type, v.Items()[i])
		}
	}
	return dst
}

func appendTextBinary(dst []byte, t Type, s string) []byte {
	switch {
	case t == Char && s == "":
		return append(dst, 0)
	case t == JSONB:
		dst = append(dst, jsonbVersion)
	case t == UUID:
		dst, _ = hex.AppendDecode(dst, []byte(strings.ReplaceAll(s, "-", "")))
		return dst
	}
	return append(dst, s...)
}

func appendBigEndian(dst []byte, n int64, size int16) []byte {
	for shift := 8 * (size - 1); shift >= 0; shift -= 8 {
		dst = append(dst, byte(n>>shift))
	}
	return dst
}

func appendInt32s(dst []byte, words ...int) []byte {
	for _, word := range words {
		dst = binary.BigEndian.AppendUint32(dst, uint32(word))
	}
	return dst
}

// appendSized appends a length, or −1 for NULL, and then the binary form.
func appendSized(dst []byte, t Type, v Value) []byte {
	dst = appendInt32s(dst, -1)
	if v.IsNull() {
		return dst
	}
	start := len(dst)
	dst = AppendBinary(dst, t, v)
	binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	return dst
}

func toWireEpoch(t Type, n int64) int64 {
	switch {
	case t == Date && IsInfinite(n):
		return n >> 32
	case t == Date:
		return n - daysTo2000
	case (t == Timestamp || t == Timestamptz) && !IsInfinite(n):
		return n - daysTo2000*MicrosPerDay
	}
	return n
}

// ParseBinary reads a value of type t in PostgreSQL's binary format. It does not keep data.
func ParseBinary(t Type, data []byte) (Value, error) {
	if size := t.Size(); size > 0 && t != Name && t != Void && t != ACLItem {
		if err := checkLength(data, int(size)); err != nil {
			return Null, err
		}
	}
	switch {
	case t == Bool:
		return NewBool(data[0] != 0), nil
	case t == Char:
		return NewChar(data[0]), nil
	case t == Float4:
		return NewFloat(float64(math.Float32frombits(binary.BigEndian.Uint32(data)))), nil
	case t == Float8:
		return NewFloat(math.Float64frombits(binary.BigEndian.Uint64(data))), nil
	case t == Numeric:
		return parseNumericBinary(data)
	case t == Interval:
		return NewInterval(Span{Micros: signed(data[:8]), Days: int32(signed(data[8:12])), Months: int32(signed(data[12:]))}), nil
	case t == Record:
		return ParseText(t, "", nil) // which refuses it
	case t == Bytea:
		return NewText(string(data)), nil
	case t == UUID:
		return NewUUID([16]byte(data)), nil
	case t == JSONB && (len(data) == 0 || data[0] != jsonbVersion):
		return Null, Errorf(InvalidBinaryRepresentation, "unsupported jsonb version number")
	case t == JSONB:
		return ParseText(t, string(data[1:]), nil)
	case t.Kind() == KindInt:
		n, err := fromWireEpoch(t, signed(data))
		return NewInt(n), err
	case t.Kind() == KindArray:
		return parseArrayBinary(t, data)
	}
	return ParseText(t, string(data), nil)
}

// signed reads a big-endian integer of any width.
func signed(data []byte) int64 {
	n := int64(int8(data[0]))
	for _, b := range data[1:] {
		n = n<<8 | int64(b)
	}
	return n
}

func fromWireEpoch(t Type, n int64) (int64, error) {
	switch t {
	case Int2, Int4, Int8:
		return n, nil
	case Date:
		switch n {
		case math.MaxInt32:
			return Infinity, nil
		case math.MinInt32:
			return NegInfinity, nil
		}
		return CheckDate(n + daysTo2000)
	case Timestamp, Timestamptz:
		return AddMicros(n, daysTo2000*MicrosPerDay)
	case Time:
		if n < 0 || n > MicrosPerDay {
			return 0, Errorf(DatetimeFieldOverflow, "time out of range")
		}
		return n, nil
	}
	return int64(uint32(n)), nil
}

func checkLength(data []byte, want int) error {
	switch {
	case len(data) < want:
		return Errorf(ProtocolViolation, "insufficient data left in message")
	case len(data) > want:
		return Errorf(InvalidBinaryRepresentation, "incorrect binary data format")
	}
	return nil
}
