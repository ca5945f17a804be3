package summary

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// Limits on what a decoder believes.
const (
	maxNesting  = 32
	maxExponent = 1 << 18
)

// AppendValue appends a value of type t, which may be NULL, in whole bytes. It loses nothing.
func AppendValue(dst []byte, t types.Type, v types.Value) []byte {
	w := coding.NewWriter(dst)
	WriteNullable(&w, t, v)
	return w.Bytes()
}

// ReadValue inverts [AppendValue], and returns the bytes after the value.
func ReadValue(src []byte, t types.Type) (v types.Value, rest []byte, err error) {
	r := coding.NewReader(src)
	v = NextNullable(&r, t)
	rest, err = r.Rest()
	return v, rest, err
}

// WriteNullable writes a value that may be NULL.
func WriteNullable(w *coding.Writer, t types.Type, v types.Value) {
	if w.Bool(v.IsNull()); !v.IsNull() {
		WriteValue(w, t, v)
	}
}

// NextNullable inverts [WriteNullable].
func NextNullable(r *coding.Reader, t types.Type) types.Value { return nextNullable(r, t, 0) }

// WriteValue writes a value that is not NULL, in at least one bit.
func WriteValue(w *coding.Writer, t types.Type, v types.Value) {
	switch t.Kind() {
	case types.KindBool:
		w.Bool(v.Bool())
	case types.KindInt:
		w.Int(v.Int())
	case types.KindFloat:
		w.Float(v.Float())
	case types.KindNumeric:
		WriteDecimal(w, v.Numeric())
	case types.KindText:
		writeText(w, v.Text())
	case types.KindInterval:
		span := v.Interval()
		w.Gamma(coding.Zigzag(int64(span.Months)))
		w.Gamma(coding.Zigzag(int64(span.Days)))
		w.Int(span.Micros)
	case types.KindArray:
		w.Gamma(coding.Zigzag(int64(v.Lower() - 1)))
		w.Gamma(uint64(len(v.Items())))
		for _, item := range v.Items() {
			WriteNullable(w, t.Elem(), item)
		}
	case types.KindRecord:
		WriteColumns(w, v.Columns())
		for i, column := range v.Columns() {
			WriteNullable(w, column.Type, v.Items()[i])
		}
	}
}

// NextValue inverts [WriteValue]. The result is of no use if r has failed.
func NextValue(r *coding.Reader, t types.Type) types.Value { return nextValue(r, t, 0) }

func nextNullable(r *coding.Reader, t types.Type, depth int) types.Value {
	if r.Bool() {
		return types.Null
	}
	return nextValue(r, t, depth)
}

func nextValue(r *coding.Reader, t types.Type, depth int) types.Value {
	r.AtMost(uint64(depth), maxNesting)
	switch t.Kind() {
	case types.KindBool:
		return types.NewBool(r.Bool())
	case types.KindInt:
		return types.NewInt(r.Int())
	case types.KindFloat:
		return types.NewFloat(r.Float())
	case types.KindNumeric:
		return types.NewNumeric(NextDecimal(r))
	case types.KindText:
		return types.NewText(nextText(r))
	case types.KindInterval:
		return types.NewInterval(types.Span{Months: nextInt32(r), Days: nextInt32(r), Micros: r.Int()})
	case types.KindArray:
		lower := int(nextInt32(r)) + 1
		items := make([]types.Value, r.Count(r.Gamma(), 1))
		for i := range items {
			items[i] = nextNullable(r, t.Elem(), depth+1)
		}
		return types.NewArrayFrom(lower, items)
	case types.KindRecord:
		columns := NextColumns(r)
		fields := make([]types.Value, len(columns))
		for i, column := range columns {
			fields[i] = nextNullable(r, column.Type, depth+1)
		}
		return types.NewRecord(columns, fields)
	}
	r.Fail(coding.ErrCorrupt)
	return types.Null
}

func nextInt32(r *coding.Reader) int32 {
	return int32(coding.Unzigzag(r.AtMost(r.Gamma(), math.MaxUint32)))
}

// writeText writes a string with its length.
func writeText(w *coding.Writer, s string) {
	w.Gamma(uint64(len(s)))
	for i := range len(s) {
		w.Bits(uint64(s[i]), 8)
	}
}

// nextText inverts writeText.
func nextText(r *coding.Reader) string {
	text := make([]byte, r.Count(r.Gamma(), 8))
	for i := range text {
		text[i] = byte(r.Bits(8))
	}
	return string(text)
}

// WriteColumns writes the names and types of some columns.
func WriteColumns(w *coding.Writer, columns []types.Column) {
	w.Gamma(uint64(len(columns)))
	for _, column := range columns {
		writeText(w, column.Name)
		w.Uint(uint64(column.Type))
	}
}

// NextColumns inverts [WriteColumns].
func NextColumns(r *coding.Reader) []types.Column {
	columns := make([]types.Column, r.Count(r.Gamma(), 6))
	for i := range columns {
		columns[i] = types.Column{Name: nextText(r), Type: types.Type(r.AtMost(r.Uint(), math.MaxUint32))}
		if columns[i].Type.Kind() == types.KindNull {
			r.Fail(coding.ErrCorrupt)
		}
	}
	return columns
}

// The forms in which a decimal is written.
const (
	decimalSmall = iota
	decimalLarge
	decimalInfinite
	decimalNaN
)

// WriteDecimal writes a numeric with its scale.
func WriteDecimal(w *coding.Writer, d *apd.Decimal) {
	w.Bool(d.Negative)
	switch {
	case d.Form == apd.Infinite:
		w.Gamma(decimalInfinite)
		return
	case d.Form != apd.Finite:
		w.Gamma(decimalNaN)
		return
	case d.Coeff.IsUint64():
		w.Gamma(decimalSmall)
		w.Uint(d.Coeff.Uint64())
	default:
		w.Gamma(decimalLarge)
		writeText(w, string(d.Coeff.Bytes()))
	}
	w.Gamma(coding.Zigzag(int64(d.Exponent)))
}

// NextDecimal inverts [WriteDecimal].
func NextDecimal(r *coding.Reader) *apd.Decimal {
	d := &apd.Decimal{Negative: r.Bool()}
	switch r.AtMost(r.Gamma(), decimalNaN) {
	case decimalInfinite:
		d.Form = apd.Infinite
		return d
	case decimalNaN:
		return &apd.Decimal{Form: apd.NaN}
	case decimalSmall:
		d.Coeff.SetUint64(r.Uint())
	default:
		d.Coeff.SetBytes([]byte(nextText(r)))
	}
	d.Exponent = int32(coding.Unzigzag(r.AtMost(r.Gamma(), maxExponent)))
	return d
}
