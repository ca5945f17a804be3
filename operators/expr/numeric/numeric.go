// Package numeric does arithmetic on apd decimals by the rules of PostgreSQL's
// numeric type: its scales, its rounding (halves away from zero), NaN, the
// infinities and its errors.
//
// No function changes its arguments, and a result may be one of them. It is not
// a public API.
package numeric

import (
	"math"
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/types"
)

// An inexact result has at least minDigits significant digits and at most
// maxInexactScale after the point.
const (
	minDigits       = 16
	maxInexactScale = 1000
)

// NaN returns the numeric that is not a number.
func NaN() *apd.Decimal { return &apd.Decimal{Form: apd.NaN} }

func infinity(negative bool) *apd.Decimal {
	return &apd.Decimal{Form: apd.Infinite, Negative: negative}
}

func isNaN(x *apd.Decimal) bool      { return x.Form == apd.NaN }
func isInfinite(x *apd.Decimal) bool { return x.Form == apd.Infinite }

// Scale returns the digits that x shows after its point.
func Scale(x *apd.Decimal) int { return max(-int(x.Exponent), 0) }

// magnitude returns the power of ten of the first digit of x, or 0 for zero.
func magnitude(x *apd.Decimal) int {
	if x.IsZero() {
		return 0
	}
	return int(x.NumDigits()) + int(x.Exponent) - 1
}

// shift returns n × 10^places.
func shift(n *apd.BigInt, places int) *apd.BigInt {
	if places <= 0 {
		return n
	}
	var power apd.BigInt
	if places < 19 {
		power.SetInt64(int64(math.Pow10(places)))
	} else {
		power.Exp(apd.NewBigInt(10), apd.NewBigInt(int64(places)), nil)
	}
	return power.Mul(&power, n)
}

// scaled returns x × 10^scale with its sign, for a scale not below that of x.
func scaled(x *apd.Decimal, scale int) *apd.BigInt {
	n := shift(&x.Coeff, scale+int(x.Exponent))
	if x.Negative {
		return new(apd.BigInt).Neg(n)
	}
	return n
}

// unscaled returns n ÷ 10^scale.
func unscaled(n *apd.BigInt, scale int) *apd.Decimal {
	return apd.NewWithBigInt(shift(n, -scale), -int32(max(scale, 0)))
}

// bounded refuses a number with too many digits before its point.
func bounded(x *apd.Decimal) (*apd.Decimal, error) {
	if x.Coeff.BitLen() > 3*types.MaxNumericDigits && magnitude(x) >= types.MaxNumericDigits {
		return nil, types.NumericOverflow()
	}
	return x, nil
}

// Rounding says which way a number goes when it loses digits.
type Rounding uint8

// The ways to round.
const (
	HalfAway Rounding = iota
	TowardZero
	Floor
	Ceiling
)

func divideRounded(n, d *apd.BigInt, mode Rounding) *apd.BigInt {
	var quotient, rest apd.BigInt
	quotient.QuoRem(n, d, &rest)
	sign := rest.Sign() * d.Sign()
	if mode == HalfAway && rest.Lsh(&rest, 1).CmpAbs(d) >= 0 || mode == Floor && sign < 0 || mode == Ceiling && sign > 0 {
		quotient.Add(&quotient, apd.NewBigInt(int64(sign)))
	}
	return &quotient
}

// Round returns x with scale digits after the point. A negative scale rounds to
// tens, hundreds and so on.
func Round(x *apd.Decimal, scale int, mode Rounding) *apd.Decimal {
	if x.Form != apd.Finite {
		return x
	}
	scale = min(max(scale, -types.MaxNumericDigits-1), types.MaxNumericScale)
	if scale >= Scale(x) {
		return unscaled(scaled(x, scale), scale)
	}
	return unscaled(divideRounded(scaled(x, Scale(x)), shift(apd.NewBigInt(1), Scale(x)-scale), mode), scale)
}

// MinScale returns the least scale at which x loses nothing.
func MinScale(x *apd.Decimal) int {
	if x.IsZero() {
		return 0
	}
	digits, scale := x.Coeff.String(), Scale(x)
	for end := len(digits) - 1; scale > 0 && digits[end] == '0'; end-- {
		scale--
	}
	return scale
}

// Fit rounds x for a column of type numeric(precision, scale).
func Fit(x *apd.Decimal, precision, scale int) (*apd.Decimal, error) {
	x = Round(x, scale, HalfAway)
	overflow := types.Errorf(types.NumericValueOutOfRange, "numeric field overflow")
	switch {
	case isInfinite(x):
		return nil, overflow.WithDetail("A field with precision %d, scale %d cannot hold an infinite value.", precision, scale)
	case !isNaN(x) && !x.IsZero() && magnitude(x) >= precision-scale:
		return nil, overflow.WithDetail("A field with precision %d, scale %d must round to an absolute value less than 10^%d.", precision, scale, precision-scale)
	}
	return x, nil
}

// ToInt rounds x to an integer of type t.
func ToInt(x *apd.Decimal, t types.Type) (int64, error) {
	switch {
	case isNaN(x):
		return 0, types.Errorf(types.FeatureNotSupported, "cannot convert NaN to %s", t)
	case isInfinite(x):
		return 0, types.Errorf(types.FeatureNotSupported, "cannot convert infinity to %s", t)
	}
	n := scaled(Round(x, 0, HalfAway), 0)
	if least, greatest := types.IntRange(t); !n.IsInt64() || n.Int64() < least || n.Int64() > greatest {
		return 0, types.Errorf(types.NumericValueOutOfRange, "%s out of range", t)
	}
	return n.Int64(), nil
}

// FromFloat returns x, rounded to so many significant digits.
func FromFloat(x float64, digits int) *apd.Decimal {
	v, _ := types.ParseText(types.Numeric, strconv.FormatFloat(x, 'g', digits, 64), nil) // every float fits
	return v.Numeric()
}

// approximate returns the float nearest to x, or an infinity.
func approximate(x *apd.Decimal) float64 {
	f, _ := x.Float64()
	return f
}
