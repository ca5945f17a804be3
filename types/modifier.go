package types

import (
	"fmt"
	"math/bits"
)

// NoModifier is the modifier of a type that has none. Others are coded as in
// pg_attribute.atttypmod.
const NoModifier int32 = -1

const (
	lengthBias       = 4 // what PostgreSQL adds to lengths and precisions
	maxTimePrecision = 6
	allFields        = 0x7FFF
	fullPrecision    = 0xFFFF
)

// intervalFields are the bits by which the grammar names the fields of an interval.
var intervalFields = []struct {
	bit  int32
	unit Unit
	name string
}{{1 << 2, Year, "year"}, {1 << 1, Month, "month"}, {1 << 3, Day, "day"}, {1 << 10, Hour, "hour"}, {1 << 11, Minute, "minute"}, {1 << 12, Second, "second"}}

// Modifier codes the numbers that follow a type's name, as in numeric(5,2). For
// an interval they are the grammar's mask of fields, and then a precision.
func Modifier(t Type, args []int) (int32, error) {
	if t.Elem() != 0 {
		t = t.Elem()
	}
	switch {
	case len(args) == 0:
		return NoModifier, nil
	case t == Numeric && len(args) <= 2:
		return numericModifier(args[0], append(args[1:len(args):len(args)], 0)[0])
	case (t == Varchar || t == Bpchar) && len(args) == 1:
		return lengthModifier(t, args[0])
	case (t == Time || t == Timestamp || t == Timestamptz) && len(args) == 1 && args[0] >= 0:
		return int32(min(args[0], maxTimePrecision)), nil
	case t == Interval && len(args) == 1 && bits.Len(uint(args[0])) <= 15:
		return int32(args[0]<<16 | fullPrecision), nil
	case t == Interval && len(args) == 2 && bits.Len(uint(args[0])) <= 15 && args[1] >= 0:
		return int32(args[0]<<16 | min(args[1], maxTimePrecision)), nil
	case t.TakesModifier():
		return 0, Errorf(InvalidParameterValue, "invalid type modifier for type %s", t)
	}
	return 0, Errorf(SyntaxError, `type modifier is not allowed for type "%s"`, t.Name())
}

// TakesModifier reports whether t, or its elements, can have a length or a precision.
func (t Type) TakesModifier() bool {
	switch t {
	case Numeric, Varchar, Bpchar, Time, Timestamp, Timestamptz, Interval:
		return true
	}
	return t.Elem() != 0 && t.Elem().TakesModifier()
}

func numericModifier(precision, scale int) (int32, error) {
	switch {
	case precision < 1 || precision > 1000:
		return 0, Errorf(InvalidParameterValue, "NUMERIC precision %d must be between 1 and 1000", precision)
	case scale < -1000 || scale > 1000:
		return 0, Errorf(InvalidParameterValue, "NUMERIC scale %d must be between -1000 and 1000", scale)
	}
	return int32(precision<<16|scale&0x7FF) + lengthBias, nil
}

func lengthModifier(t Type, length int) (int32, error) {
	const maxLength = 10 << 20
	name := "varchar"
	if t == Bpchar {
		name = "char"
	}
	switch {
	case length < 1:
		return 0, Errorf(InvalidParameterValue, "length for type %s must be at least 1", name)
	case length > maxLength:
		return 0, Errorf(InvalidParameterValue, "length for type %s cannot exceed %d", name, maxLength)
	}
	return int32(length) + lengthBias, nil
}

// NumericPrecision decodes the modifier of a numeric.
func NumericPrecision(modifier int32) (precision, scale int) {
	code := int(modifier - lengthBias)
	return code >> 16 & 0xFFFF, (code&0x7FF ^ 1024) - 1024
}

// TextLength decodes the modifier of a varchar or a char.
func TextLength(modifier int32) int { return int(max(modifier-lengthBias, 0)) }

// TimePrecision decodes the digits after the seconds from the modifier of a
// time, a timestamp or an interval.
func TimePrecision(modifier int32) int { return int(min(modifier&fullPrecision, maxTimePrecision)) }

// IntervalEnd decodes the smallest field from the modifier of an interval.
func IntervalEnd(modifier int32) Unit {
	end := Second
	for _, field := range intervalFields {
		if modifier>>16&field.bit != 0 {
			end = field.unit
		}
	}
	return end
}

// ParseInterval reads an interval whose modifier gives a bare number its unit,
// as in INTERVAL '2' HOUR.
func ParseInterval(s string, modifier int32) (Value, error) {
	return parseInterval(s, IntervalEnd(modifier))
}

// FormatType returns the SQL name of a type with its modifier.
func FormatType(t Type, modifier int32) string {
	switch {
	case modifier < 0 || !t.TakesModifier():
		return t.String()
	case t.Elem() != 0:
		return FormatType(t.Elem(), modifier) + "[]"
	case t == Numeric:
		precision, scale := NumericPrecision(modifier)
		return fmt.Sprintf("numeric(%d,%d)", precision, scale)
	case t == Varchar || t == Bpchar:
		return fmt.Sprintf("%s(%d)", t, TextLength(modifier))
	case t == Timestamptz:
		return fmt.Sprintf("timestamp(%d) with time zone", modifier)
	case t == Interval:
		return formatIntervalType(modifier)
	}
	return fmt.Sprintf("%s(%d) without time zone", t.Name(), modifier)
}

func formatIntervalType(modifier int32) string {
	var names []string
	for _, field := range intervalFields {
		if mask := modifier >> 16; mask != allFields && mask&field.bit != 0 {
			names = append(names, field.name)
		}
	}
	text := "interval"
	if len(names) > 0 {
		text += " " + names[0]
	}
	if len(names) > 1 {
		text += " to " + names[len(names)-1]
	}
	if modifier&fullPrecision != fullPrecision {
		text += fmt.Sprintf("(%d)", TimePrecision(modifier))
	}
	return text
}
