package numeric

import (
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/types"
)

// DivisionByZero returns the error of that name.
func DivisionByZero() error { return types.Errorf(types.DivisionByZero, "division by zero") }

// Neg returns −x.
func Neg(x *apd.Decimal) *apd.Decimal {
	if isNaN(x) {
		return x
	}
	return new(apd.Decimal).Neg(x)
}

// Abs returns x without its sign.
func Abs(x *apd.Decimal) *apd.Decimal { return new(apd.Decimal).Abs(x) }

// Sign returns −1, 0, 1 or NaN.
func Sign(x *apd.Decimal) *apd.Decimal {
	if isNaN(x) {
		return x
	}
	return apd.New(int64(x.Sign()), 0)
}

// Add returns x + y exactly.
func Add(x, y *apd.Decimal) (*apd.Decimal, error) {
	switch {
	case isNaN(x) || isNaN(y) || isInfinite(x) && isInfinite(y) && x.Negative != y.Negative:
		return NaN(), nil
	case isInfinite(x):
		return x, nil
	case isInfinite(y):
		return y, nil
	}
	scale := max(Scale(x), Scale(y))
	return bounded(unscaled(new(apd.BigInt).Add(scaled(x, scale), scaled(y, scale)), scale))
}

// Sub returns x − y exactly.
func Sub(x, y *apd.Decimal) (*apd.Decimal, error) { return Add(x, Neg(y)) }

// Mul returns x × y, exactly unless the scale would be too great.
func Mul(x, y *apd.Decimal) (*apd.Decimal, error) {
	switch {
	case isNaN(x) || isNaN(y) || isInfinite(x) && y.IsZero() || x.IsZero() && isInfinite(y):
		return NaN(), nil
	case isInfinite(x) || isInfinite(y):
		return infinity(x.Negative != y.Negative), nil
	}
	product := unscaled(new(apd.BigInt).Mul(scaled(x, Scale(x)), scaled(y, Scale(y))), Scale(x)+Scale(y))
	if Scale(product) > types.MaxNumericScale {
		product = Round(product, types.MaxNumericScale, HalfAway)
	}
	return bounded(product)
}

// Div returns x ÷ y at the scale that divScale picks.
func Div(x, y *apd.Decimal) (*apd.Decimal, error) { return divAt(x, y, divScale(x, y), HalfAway) }

// WholeQuotient returns x ÷ y without its fraction.
func WholeQuotient(x, y *apd.Decimal) (*apd.Decimal, error) { return divAt(x, y, 0, TowardZero) }

// divScale returns the scale of a quotient. PostgreSQL estimates the quotient's
// size from the first digits of x and y in base 10,000.
func divScale(x, y *apd.Decimal) int {
	weight := magnitude(x)>>2 - magnitude(y)>>2
	if firstGroup(x) <= firstGroup(y) {
		weight--
	}
	return inexactScale(4*weight, x, y)
}

func firstGroup(x *apd.Decimal) int {
	group, _ := strconv.Atoi((x.Coeff.String() + "000")[:magnitude(x)&3+1])
	return group
}

// inexactScale returns the scale for a result of about 10^magnitude.
func inexactScale(magnitude int, inputs ...*apd.Decimal) int {
	scale := max(minDigits-magnitude, 0)
	for _, x := range inputs {
		scale = max(scale, Scale(x))
	}
	return min(scale, maxInexactScale)
}

// divAt returns x ÷ y at a given scale.
func divAt(x, y *apd.Decimal, scale int, mode Rounding) (*apd.Decimal, error) {
	switch {
	case isNaN(x) || isNaN(y) || isInfinite(x) && isInfinite(y):
		return NaN(), nil
	case y.IsZero():
		return nil, DivisionByZero()
	case isInfinite(x):
		return infinity(x.Negative != y.Negative), nil
	case isInfinite(y):
		return apd.New(0, 0), nil
	}
	common := max(Scale(x), Scale(y))
	return bounded(unscaled(divideRounded(scaled(x, common+scale), scaled(y, common), mode), scale))
}

// Mod returns the remainder of x ÷ y, which has the sign of x.
func Mod(x, y *apd.Decimal) (*apd.Decimal, error) {
	switch {
	case y.IsZero() && !isNaN(x):
		return nil, DivisionByZero()
	case x.Form != apd.Finite || isNaN(y):
		return NaN(), nil
	case isInfinite(y):
		return x, nil
	}
	scale := max(Scale(x), Scale(y))
	return unscaled(new(apd.BigInt).Rem(scaled(x, scale), scaled(y, scale)), scale), nil
}

// Factorial returns n!.
func Factorial(n int64) (*apd.Decimal, error) {
	const greatestThatFits = 32177
	switch {
	case n < 0:
		return nil, types.Errorf(types.NumericValueOutOfRange, "factorial of a negative number is undefined")
	case n > greatestThatFits:
		return nil, types.NumericOverflow()
	}
	return unscaled(new(apd.BigInt).MulRange(1, n), 0), nil
}
