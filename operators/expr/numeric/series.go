package numeric

import "github.com/cockroachdb/apd/v3"

// The series below work on integers that stand for multiples of 10^−scale. The
// Exp and Ln of apd take seconds for the thousands of digits that SQL can ask for.
const (
	// reductions is how often an argument is halved, or its root taken, so that
	// its series converges quickly. Undoing that costs digits, which spareDigits cover.
	reductions  = 24
	spareDigits = 30
)

// fixed returns x × 10^scale, without the fraction.
func fixed(x *apd.Decimal, scale int) *apd.BigInt {
	n := scaled(x, Scale(x))
	if scale >= Scale(x) {
		return new(apd.BigInt).Set(shift(n, scale-Scale(x)))
	}
	return divideRounded(n, shift(apd.NewBigInt(1), Scale(x)-scale), TowardZero)
}

// expSeries returns e^x, to within 10^−scale of the greater of that and 1.
func expSeries(x *apd.Decimal, scale int) *apd.Decimal {
	scale += spareDigits
	unit, reduced := fixed(one, scale), fixed(x, scale)
	reduced.Rsh(reduced, reductions)
	sum, term := new(apd.BigInt), new(apd.BigInt).Set(unit)
	for n := int64(1); term.Sign() != 0; n++ {
		sum.Add(sum, term)
		term.Mul(term, reduced).Quo(term, unit).Quo(term, apd.NewBigInt(n))
	}
	for range reductions {
		sum.Mul(sum, sum).Quo(sum, unit)
	}
	return unscaled(sum, scale)
}

// lnSeries returns the logarithm of a positive x, to within 10^−scale.
func lnSeries(x *apd.Decimal, scale int) *apd.Decimal {
	scale = max(scale, 0) + spareDigits
	mantissa := apd.NewWithBigInt(&x.Coeff, x.Exponent-int32(magnitude(x)))
	sum := lnOfMantissa(mantissa, scale)
	if magnitude(x) != 0 {
		tens := lnOfMantissa(apd.New(10, 0), scale)
		sum.Add(sum, tens.Mul(tens, apd.NewBigInt(int64(magnitude(x)))))
	}
	return unscaled(sum, scale)
}

// lnOfMantissa sums ln m = 2(z + z³/3 + z⁵/5 + …), where z = (m − 1) ÷ (m + 1).
func lnOfMantissa(mantissa *apd.Decimal, scale int) *apd.BigInt {
	unit, m := fixed(one, scale), fixed(mantissa, scale)
	for range reductions {
		m.Sqrt(new(apd.BigInt).Mul(m, unit))
	}
	power := new(apd.BigInt).Sub(m, unit)
	power.Mul(power, unit).Quo(power, m.Add(m, unit))
	square, sum := new(apd.BigInt).Mul(power, power), new(apd.BigInt)
	square.Quo(square, unit)
	for n := int64(1); power.Sign() != 0; n += 2 {
		sum.Add(sum, new(apd.BigInt).Quo(power, apd.NewBigInt(n)))
		power.Mul(power, square).Quo(power, unit)
	}
	return sum.Lsh(sum, reductions+1)
}
