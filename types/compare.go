package types

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// Compare orders two values of one type. NaN follows all numbers and equals
// itself, NULL follows everything, and text is in the "C" collation.
func Compare(a, b Value) int {
	if a.kind != b.kind {
		return cmp.Compare(a.kind-1, b.kind-1) // KindNull wraps round to the end
	}
	switch a.kind {
	case KindBool, KindInt:
		return cmp.Compare(a.Int(), b.Int())
	case KindFloat:
		return compareFloats(a.Float(), b.Float())
	case KindNumeric:
		return CompareNumerics(a.Numeric(), b.Numeric())
	case KindText:
		return strings.Compare(a.Text(), b.Text())
	case KindInterval:
		return a.Interval().Compare(b.Interval())
	case KindArray, KindRecord:
		return cmp.Or(slices.CompareFunc(a.Items(), b.Items(), Compare), cmp.Compare(a.Lower(), b.Lower()))
	}
	return 0
}

// compareFloats orders floats with NaN last.
func compareFloats(a, b float64) int {
	return cmp.Compare(-b, -a) // cmp.Compare puts NaN first
}

// CompareNumerics orders decimals with NaN last.
func CompareNumerics(a, b *apd.Decimal) int {
	switch {
	case a.Form == apd.NaN && b.Form == apd.NaN:
		return 0
	case a.Form == apd.NaN:
		return 1
	case b.Form == apd.NaN:
		return -1
	}
	return a.Cmp(b)
}

// Compare orders intervals, counting a month as 30 days and a day as 24 hours.
func (s Span) Compare(other Span) int {
	days, micros := s.length()
	otherDays, otherMicros := other.length()
	return cmp.Or(cmp.Compare(days, otherDays), cmp.Compare(micros, otherMicros))
}

// length returns whole days and the microseconds, never negative, beyond them.
func (s Span) length() (days, micros int64) {
	days, micros = SplitDays(s.Micros)
	return days + int64(s.Months)*DaysPerMonth + int64(s.Days), micros
}

// Identical reports whether a and b are equal and also print alike, which 1.0
// and 1.00 do not.
func Identical(a, b Value) bool {
	if a.kind != b.kind || a.bits != b.bits {
		return false
	}
	switch a.kind {
	case KindNumeric:
		return a.Numeric().Exponent == b.Numeric().Exponent && Compare(a, b) == 0
	case KindInterval:
		return a.Interval() == b.Interval()
	case KindArray, KindRecord:
		return slices.EqualFunc(a.Items(), b.Items(), Identical)
	}
	return Compare(a, b) == 0
}

// AppendKey appends bytes that are equal exactly when [Compare] finds the values
// equal. Keys may be joined, but they do not sort.
func AppendKey(dst []byte, v Value) []byte {
	dst = append(dst, byte(v.kind))
	switch v.kind {
	case KindBool, KindInt:
		return binary.AppendVarint(dst, v.Int())
	case KindFloat:
		f := v.Float()
		if f == 0 {
			f = 0 // and not -0
		} else if math.IsNaN(f) {
			f = math.NaN()
		}
		return binary.BigEndian.AppendUint64(dst, math.Float64bits(f))
	case KindNumeric:
		return appendNumericKey(dst, v.Numeric())
	case KindText:
		return append(binary.AppendUvarint(dst, uint64(len(v.Text()))), v.Text()...)
	case KindInterval:
		days, micros := v.Interval().length()
		return binary.AppendVarint(binary.AppendVarint(dst, days), micros)
	case KindArray, KindRecord:
		dst = binary.AppendVarint(binary.AppendUvarint(dst, uint64(len(v.Items()))), v.Int())
		for _, item := range v.Items() {
			dst = AppendKey(dst, item)
		}
	}
	return dst
}

func appendNumericKey(dst []byte, d *apd.Decimal) []byte {
	switch {
	case d.Form != apd.Finite:
		return append(d.Append(dst, 'f'), ';')
	case d.IsZero():
		return append(dst, ';')
	case d.Negative:
		dst = append(dst, '-')
	}
	dst = d.Coeff.Append(dst, 10)
	trimmed := bytes.TrimRight(dst, "0")
	exponent := int64(d.Exponent) + int64(len(dst)-len(trimmed))
	return binary.AppendVarint(append(trimmed, ';'), exponent)
}
