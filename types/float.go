package types

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// floatShape returns the width of a float type and the decimal digits that it always keeps.
func floatShape(t Type) (bits, digits int) {
	if t == Float4 {
		return 32, 6
	}
	return 64, 15
}

func appendFloat(dst []byte, t Type, x float64, f *Format) []byte {
	bits, digits := floatShape(t)
	smallest, exactIntegers := 1e-4, float64(1<<53)
	if t == Float4 {
		smallest, exactIntegers = float64(float32(1e-4)), 1<<24
	}
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return append(dst, "NaN"...)
	case math.IsInf(x, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(x, -1):
		return append(dst, "-Infinity"...)
	case f != nil && f.FloatDigitsDropped > 0:
		return strconv.AppendFloat(dst, x, 'g', max(digits+1-f.FloatDigitsDropped, 1), bits)
	case x == 0 || smallest <= size && size < math.Pow10(digits):
		return strconv.AppendFloat(dst, x, 'f', -1, bits)
	case size < exactIntegers:
		return strconv.AppendFloat(dst, x, 'e', -1, bits)
	}
	return append(dst, largeFloatText(x, bits)...)
}

// largeFloatText returns the shortest text that is strictly nearer to x than to
// its neighbours. Go also accepts a text exactly halfway, and PostgreSQL does not.
func largeFloatText(x float64, bits int) string {
	text := strconv.FormatFloat(x, 'e', -1, bits)
	for decimals := max(strings.IndexByte(strings.TrimPrefix(text, "-"), 'e')-1, 1); !strictlyNearest(text, x, bits); decimals++ {
		text = strconv.FormatFloat(x, 'e', decimals, bits)
	}
	return text
}

// strictlyNearest reports whether a whole number, moved a little either way, still rounds to x.
func strictlyNearest(text string, x float64, bits int) bool {
	exact, _ := new(big.Rat).SetString(text)
	for _, nudge := range []int64{-1, 1} {
		moved := new(big.Rat).Add(exact, big.NewRat(nudge, 4))
		rounded, _ := moved.Float64()
		if bits == 32 {
			narrow, _ := moved.Float32()
			rounded = float64(narrow)
		}
		if rounded != x {
			return false
		}
	}
	return true
}

func parseFloat(t Type, s string) (Value, error) {
	bits, _ := floatShape(t)
	text, exponentMarks := strings.Trim(s, spaces), "eE"
	if strings.ContainsAny(text, "xX") {
		if exponentMarks = "pP"; !strings.ContainsAny(text, exponentMarks) {
			text += "p0"
		}
	}
	if strings.EqualFold(text, "-nan") || strings.EqualFold(text, "+nan") {
		text = text[1:]
	}
	x, err := strconv.ParseFloat(text, bits)
	if errors.Is(err, strconv.ErrSyntax) || strings.Contains(text, "_") {
		return Null, invalidSyntax(t, s)
	}
	if end := strings.IndexAny(text, exponentMarks); end >= 0 {
		text = text[:end]
	}
	if underflow := x == 0 && strings.ContainsAny(text, "123456789"); err != nil || underflow {
		return Null, Errorf(NumericValueOutOfRange, `"%s" is out of range for type %s`, s, t)
	}
	return NewFloat(x), nil
}
