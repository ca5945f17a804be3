// Package elementary computes exponentials, logarithms and powers with twice the
// precision of a float64, and rounds once at the end.
//
// Package math may be off in the last place, so that math.Log10(1000) is not 3,
// and by how much depends on the processor. These results are the same on every
// mote, and all but always those of the C library under PostgreSQL. It is not a
// public API.
package elementary

import "math"

// wide is the unevaluated sum of two floats, of which hi is the rounded whole.
type wide struct {
	hi, lo float64
}

var (
	ln2    = wide{math.Ln2, 2.3190468138462996e-17}
	log10E = wide{math.Log10E, 1.098319650216765e-17}
)

func (a wide) add(b wide) wide {
	sum := a.hi + b.hi
	fromB := sum - a.hi
	return normalize(sum, (a.hi-(sum-fromB))+(b.hi-fromB)+a.lo+b.lo)
}

func (a wide) mul(b wide) wide {
	product := float64(a.hi * b.hi)
	return normalize(product, math.FMA(a.hi, b.lo, math.FMA(a.lo, b.hi, math.FMA(a.hi, b.hi, -product))))
}

func (a wide) div(n float64) wide {
	quotient := a.hi / n
	return normalize(quotient, (math.FMA(-quotient, n, a.hi)+a.lo)/n)
}

func normalize(hi, lo float64) wide {
	sum := hi + lo
	return wide{sum, lo - (sum - hi)}
}

// expm1 returns e^x − 1 for |x| below one half.
func expm1(x wide) wide {
	const halvings, terms = 6, 9
	x = x.div(1 << halvings)
	sum := wide{}
	for n := float64(terms); n > 0; n-- {
		sum = sum.add(wide{hi: 1}).mul(x).div(n)
	}
	for range halvings {
		sum = sum.mul(sum.add(wide{hi: 2}))
	}
	return sum
}

func exp(x wide) float64 {
	twos := math.RoundToEven(x.hi / math.Ln2)
	return math.Ldexp(expm1(x.add(ln2.mul(wide{hi: -twos}))).add(wide{hi: 1}).hi, int(twos))
}

// ln corrects math.Log by one step of Newton's method.
func ln(x float64) wide {
	fraction, twos := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, twos = 2*fraction, twos-1
	}
	guess := math.Log(fraction)
	correction := expm1(wide{hi: -guess}).mul(wide{hi: fraction}).add(wide{hi: fraction - 1})
	return ln2.mul(wide{hi: float64(twos)}).add(wide{hi: guess}.add(correction))
}

// maxExponent is beyond the logarithm of every float64.
const maxExponent = 800

func positiveAndFinite(x float64) bool { return 0 < x && x <= math.MaxFloat64 }

// Exp returns e^x.
func Exp(x float64) float64 {
	if math.Abs(x) < maxExponent {
		return exp(wide{hi: x})
	}
	return math.Exp(x)
}

// Ln returns the natural logarithm of x.
func Ln(x float64) float64 {
	if positiveAndFinite(x) {
		return ln(x).hi
	}
	return math.Log(x)
}

// Log10 returns the decimal logarithm of x.
func Log10(x float64) float64 {
	if positiveAndFinite(x) {
		return ln(x).mul(log10E).hi
	}
	return math.Log10(x)
}

// Pow returns x^y, with the special cases of math.Pow.
func Pow(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	rough := math.Pow(x, y)
	if !positiveAndFinite(math.Abs(rough)) || !positiveAndFinite(math.Abs(x)) || !positiveAndFinite(math.Abs(y)) {
		return rough
	}
	return math.Copysign(exp(ln(math.Abs(x)).mul(wide{hi: y})), rough)
}
