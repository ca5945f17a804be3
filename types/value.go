package types

import (
	"math"
	"time"
	"unsafe"

	"github.com/cockroachdb/apd/v3"
)

// Kind is the way in which a value is stored.
type Kind uint8

// The kinds of value.
const (
	KindNull     Kind = iota
	KindBool          // boolean
	KindInt           // integers and OIDs; dates in days and times in microseconds, from 1970
	KindFloat         // real and double precision
	KindNumeric       // numeric
	KindText          // text and its kin, JSON and bytea
	KindInterval      // interval
	KindArray         // arrays
	KindRecord        // rows
)

// Value is one immutable SQL value. The zero Value is NULL.
type Value struct {
	kind Kind
	bits uint64
	ref  *boxed
}

// boxed holds what does not fit in a machine word.
type boxed struct {
	text         string
	decimal      *apd.Decimal
	items        []Value
	columns      *[]Column
	months, days int32
}

// Span is an interval, with PostgreSQL's three independent parts.
type Span struct {
	Months, Days int32
	Micros       int64
}

// Row is a list of values.
type Row []Value

// Null is the SQL NULL of every type.
var Null Value

// NewBool returns a boolean.
func NewBool(b bool) Value {
	if b {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// NewInt returns a value of any type that is stored as [KindInt].
func NewInt(n int64) Value { return Value{kind: KindInt, bits: uint64(n)} }

// NewFloat returns a real or a double precision.
func NewFloat(f float64) Value { return Value{kind: KindFloat, bits: math.Float64bits(f)} }

// NewNumeric returns a numeric. The caller must not change d afterwards.
func NewNumeric(d *apd.Decimal) Value { return Value{kind: KindNumeric, ref: &boxed{decimal: d}} }

// NewText returns a value of any type that is stored as [KindText].
func NewText(s string) Value { return Value{kind: KindText, ref: &boxed{text: s}} }

// NewInterval returns an interval.
func NewInterval(s Span) Value {
	return Value{kind: KindInterval, bits: uint64(s.Micros), ref: &boxed{months: s.Months, days: s.Days}}
}

// NewArray returns a one-dimensional array. It keeps items.
func NewArray(items []Value) Value { return Value{kind: KindArray, ref: &boxed{items: items}} }

// NewArrayFrom returns an array whose first subscript is lower. Vectors start at 0.
func NewArrayFrom(lower int, items []Value) Value {
	v := NewArray(items)
	if len(items) > 0 {
		v.bits = uint64(lower - 1)
	}
	return v
}

// NewRecord returns a row with one field for each column. It keeps both slices.
func NewRecord(columns []Column, fields []Value) Value {
	return Value{kind: KindRecord, ref: &boxed{items: fields, columns: &columns}}
}

// NewTime returns the timestamp with time zone of an instant.
func NewTime(t time.Time) Value { return NewInt(t.UnixMicro()) }

// Kind tells how v is stored.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Bool returns a boolean's value. It is false for NULL.
func (v Value) Bool() bool { return v.bits != 0 }

// Int returns the number in a value of [KindInt].
func (v Value) Int() int64 { return int64(v.bits) }

// Float returns the number in a value of [KindFloat].
func (v Value) Float() float64 { return math.Float64frombits(v.bits) }

// Numeric returns a numeric's decimal, which the caller must not change.
func (v Value) Numeric() *apd.Decimal { return v.ref.decimal }

// Text returns the string in a value of [KindText].
func (v Value) Text() string { return v.ref.text }

// Interval returns an interval's parts.
func (v Value) Interval() Span {
	return Span{Months: v.ref.months, Days: v.ref.days, Micros: int64(v.bits)}
}

// Items returns an array's elements or a record's fields, which the caller must not change.
func (v Value) Items() []Value { return v.ref.items }

// Lower returns an array's first subscript.
func (v Value) Lower() int { return int(v.bits) + 1 }

// Columns returns the names and types of a record's fields.
func (v Value) Columns() []Column { return *v.ref.columns }

// Time returns a timestamp as an instant in UTC.
func (v Value) Time() time.Time { return time.UnixMicro(v.Int()).UTC() }

// SizeBytes estimates the memory that v keeps alive.
func (v Value) SizeBytes() int {
	size := int(unsafe.Sizeof(v))
	if v.ref == nil {
		return size
	}
	size += int(unsafe.Sizeof(*v.ref)) + len(v.ref.text)
	if v.ref.decimal != nil {
		size += int(v.ref.decimal.Size())
	}
	for _, item := range v.ref.items {
		size += item.SizeBytes()
	}
	return size
}
