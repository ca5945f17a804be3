package numeric

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/types"
)

const (
	// guardDigits are computed beyond a result's scale, and then rounded away.
	guardDigits = 12
	// maxExpArgument is the power of e at which a result overflows or vanishes.
	maxExpArgument = 6000
)

var one = apd.New(1, 0)

// The errors for arguments outside a function's domain, which floats share.
var (
	ErrNegativeRoot  = types.Errorf(types.InvalidArgumentForPower, "cannot take square root of a negative number")
	ErrLogOfZero     = types.Errorf(types.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	ErrLogOfNegative = types.Errorf(types.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	ErrPowerOfZero   = types.Errorf(types.InvalidArgumentForPower, "zero raised to a negative power is undefined")
	ErrComplexPower  = types.Errorf(types.InvalidArgumentForPower, "a negative number raised to a non-integer power yields a complex result")
)

// Sqrt returns the square root of x.
func Sqrt(x *apd.Decimal) (*apd.Decimal, error) {
	return SqrtAt(x, inexactScale(2*(magnitude(x)>>2)+1, x))
}

// SqrtAt returns the square root of x at a given scale.
func SqrtAt(x *apd.Decimal, scale int) (*apd.Decimal, error) {
	switch {
	case !isNaN(x) && x.Sign() < 0:
		return nil, ErrNegativeRoot
	case x.Form != apd.Finite:
		return x, nil
	}
	exact := max(scale+1, Scale(x))
	return Round(unscaled(new(apd.BigInt).Sqrt(scaled(x, 2*exact)), exact), scale, HalfAway), nil
}

// Exp returns e to the power of x.
func Exp(x *apd.Decimal) (*apd.Decimal, error) {
	switch {
	case isInfinite(x) && x.Negative:
		return apd.New(0, 0), nil
	case x.Form != apd.Finite:
		return x, nil
	}
	digits := int(min(max(approximate(x), -maxExpArgument), maxExpArgument) * math.Log10E)
	return expAt(x, inexactScale(digits, x))
}

func expAt(x *apd.Decimal, scale int) (*apd.Decimal, error) {
	size := approximate(x)
	switch {
	case size >= maxExpArgument:
		return nil, types.NumericOverflow()
	case size*math.Log10E < float64(-scale-2):
		return apd.New(0, -int32(scale)), nil
	}
	return Round(expSeries(x, scale+max(int(size*math.Log10E), 0)), scale, HalfAway), nil
}

func checkLogDomain(x *apd.Decimal) error {
	switch {
	case x.Sign() < 0:
		return ErrLogOfNegative
	case x.IsZero():
		return ErrLogOfZero
	}
	return nil
}

// roughLn returns the logarithm of a positive x to the precision of a float.
func roughLn(x *apd.Decimal) float64 {
	if gap, _ := Sub(x, one); magnitude(gap) < 0 && magnitude(x) >= -1 {
		return math.Log1p(approximate(gap))
	}
	mantissa := new(apd.Decimal).Set(x)
	mantissa.Exponent -= int32(magnitude(x))
	return math.Log(approximate(mantissa)) + float64(magnitude(x))*math.Ln10
}

// lnMagnitude estimates the power of ten of the logarithm of a positive x.
func lnMagnitude(x *apd.Decimal) int {
	if gap, _ := Sub(x, one); Abs(gap).Cmp(apd.New(1, -1)) <= 0 {
		return magnitude(gap)
	}
	return int(math.Log10(math.Abs(roughLn(x))))
}

// Ln returns the natural logarithm of x.
func Ln(x *apd.Decimal) (*apd.Decimal, error) {
	if isNaN(x) {
		return x, nil
	}
	if err := checkLogDomain(x); err != nil || isInfinite(x) {
		return x, err
	}
	scale := inexactScale(lnMagnitude(x), x)
	return Round(lnSeries(x, scale), scale, HalfAway), nil
}

// Log returns the logarithm of x to a base.
func Log(base, x *apd.Decimal) (*apd.Decimal, error) {
	if isNaN(base) || isNaN(x) {
		return NaN(), nil
	}
	for _, arg := range []*apd.Decimal{base, x} {
		if err := checkLogDomain(arg); err != nil {
			return nil, err
		}
	}
	switch {
	case isInfinite(base) || isInfinite(x):
		return Div(x, base)
	case base.Cmp(one) == 0:
		return nil, DivisionByZero()
	}
	size := lnMagnitude(x) - lnMagnitude(base)
	scale := inexactScale(size, base, x)
	working := scale + max(size, 0) - lnMagnitude(base)
	if working > 4*maxInexactScale {
		return nil, types.NumericOverflow()
	}
	return divAt(lnSeries(x, working), lnSeries(base, working), scale, HalfAway)
}

func isWhole(x *apd.Decimal) bool { return isInfinite(x) || MinScale(x) == 0 }

func isOdd(x *apd.Decimal) bool {
	return x.Form == apd.Finite && Round(x, 0, TowardZero).Coeff.Bit(0) == 1
}

// Power returns x to the power of y.
func Power(x, y *apd.Decimal) (*apd.Decimal, error) {
	switch {
	case isNaN(x) && y.IsZero(), isNaN(y) && !isNaN(x) && x.Cmp(one) == 0:
		return one, nil
	case isNaN(x) || isNaN(y):
		return NaN(), nil
	case x.IsZero() && y.Sign() < 0:
		return nil, ErrPowerOfZero
	case x.Sign() < 0 && !isWhole(y):
		return nil, ErrComplexPower
	}
	result, err := positivePower(Abs(x), y)
	if err == nil && x.Sign() < 0 && isOdd(y) {
		result = Neg(result)
	}
	return result, err
}

func positivePower(x, y *apd.Decimal) (*apd.Decimal, error) {
	if isInfinite(x) || isInfinite(y) {
		switch x.Cmp(one) * y.Sign() {
		case 0:
			return one, nil
		case 1:
			return infinity(false), nil
		}
		return apd.New(0, 0), nil
	}
	if n, err := ToInt(y, types.Int4); err == nil && isWhole(y) {
		return wholePower(x, n, inexactScale(0, x))
	}
	if x.IsZero() {
		return apd.New(0, -minDigits), nil
	}
	return fractionalPower(x, y)
}

// fractionalPower computes e^(y ln x), first roughly, to learn the result's size.
func fractionalPower(x, y *apd.Decimal) (*apd.Decimal, error) {
	if magnitude(y) > 2*maxInexactScale {
		return nil, types.NumericOverflow()
	}
	exponent, err := Mul(lnSeries(x, magnitude(y)), y)
	if err != nil {
		return nil, err
	}
	size := approximate(exponent)
	digits := int(min(max(size, -maxExpArgument), maxExpArgument) * math.Log10E)
	scale := inexactScale(digits, x, y)
	if math.Abs(size) < maxExpArgument {
		if exponent, err = Mul(lnSeries(x, scale+digits+magnitude(y)), y); err != nil {
			return nil, err
		}
	}
	return expAt(exponent, scale)
}

func wholePower(x *apd.Decimal, n int64, scale int) (*apd.Decimal, error) {
	switch {
	case n == 0:
		return Round(one, scale, HalfAway), nil
	case x.IsZero():
		return apd.New(0, -int32(scale)), nil
	}
	digits := roughLn(x) * math.Log10E * float64(n)
	switch {
	case digits >= apd.MaxExponent/2:
		return nil, types.NumericOverflow()
	case digits < float64(-scale-2):
		return apd.New(0, -int32(scale)), nil
	}
	power, precision := new(apd.Decimal), scale+max(int(digits), 0)+guardDigits
	if _, err := apd.BaseContext.WithPrecision(uint32(precision)).Pow(power, x, apd.New(n, 0)); err != nil {
		return nil, types.NumericOverflow()
	}
	return Round(power, scale, HalfAway), nil
}
