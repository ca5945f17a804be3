package exact

import (
	"math"
	"math/bits"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// form is how a total is held. A total only moves to a later form.
type form uint8

const (
	scaled   form = iota // digits / 10^decimals
	wide                 // a decimal of any size; only for integers and numerics
	floating             // a float with its rounding error
)

// total is a sum. Readings are mostly short decimals, so it adds them as integers for as
// long as it can: that is exact in any order, and takes few bytes.
type total struct {
	form     form
	decimals uint8
	digits   int64
	decimal  *apd.Decimal // owned
	float    float64
	lost     float64 // what rounding has taken from float
}

// unrounded adds and multiplies decimals exactly. Only overflow is an error.
var unrounded = apd.Context{MaxExponent: apd.MaxExponent, MinExponent: apd.MinExponent, Traps: apd.SystemOverflow | apd.Overflow}

var powersOfTen = [coding.MaxDecimals + 1]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func errOverflow() error {
	return types.Errorf(types.NumericValueOutOfRange, "value out of range: overflow")
}

func (t *total) addFloat(f float64) error {
	if t.form == scaled {
		unit := float64(powersOfTen[t.decimals])
		if digits := math.RoundToEven(f * unit); math.Abs(digits) < 1<<50 && digits/unit == f {
			if t.addDigits(int64(digits), t.decimals) {
				return nil
			}
		} else if digits, decimals, ok := coding.Decimal(f); ok && t.addDigits(digits, uint8(decimals)) {
			return nil
		}
	}
	return t.addRounded(f)
}

func (t *total) addInt(n int64) error {
	if t.form == scaled && t.addDigits(n, 0) {
		return nil
	}
	return t.addDecimal(apd.New(n, 0))
}

func (t *total) addDecimal(d *apd.Decimal) error {
	if t.form == scaled && d.Form == apd.Finite && d.Coeff.IsInt64() && -coding.MaxDecimals <= d.Exponent && d.Exponent <= 0 {
		digits := d.Coeff.Int64()
		if d.Negative {
			digits = -digits
		}
		if t.addDigits(digits, uint8(-d.Exponent)) {
			return nil
		}
	}
	if t.form == floating {
		return t.addRounded(summary.Number(types.NewNumeric(d)))
	}
	if t.form == scaled {
		*t = total{form: wide, decimal: t.exact()}
	}
	if _, err := unrounded.Add(t.decimal, t.decimal, d); err != nil {
		return errOverflow()
	}
	return nil
}

// addDigits adds to a scaled total, unless the result would not fit.
func (t *total) addDigits(digits int64, decimals uint8) bool {
	own, ok := t.digits, true
	if decimals > t.decimals {
		own, ok = multiply(own, powersOfTen[decimals-t.decimals])
	} else if decimals < t.decimals {
		digits, ok = multiply(digits, powersOfTen[t.decimals-decimals])
	}
	sum := own + digits
	if !ok || (sum > own) != (digits > 0) {
		return false
	}
	t.digits, t.decimals = sum, max(t.decimals, decimals)
	return true
}

func multiply(a, b int64) (product int64, fits bool) {
	high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	return a * b, high == 0 && low <= math.MaxInt64
}

// addRounded is Neumaier's compensated summation.
func (t *total) addRounded(f float64) error {
	if t.form != floating {
		*t = total{form: floating, float: t.rounded()}
	}
	sum := t.float + f
	switch {
	case sum-sum != 0: // infinite or NaN
		if t.float-t.float == 0 && f-f == 0 {
			return errOverflow()
		}
	case math.Abs(t.float) >= math.Abs(f):
		t.lost += (t.float - sum) + f
	default:
		t.lost += (f - sum) + t.float
	}
	t.float = sum
	return nil
}

// merge adds a total of values of the same kind.
func (t *total) merge(peer *total, input types.Kind) error {
	if t.form == scaled && peer.form == scaled && t.addDigits(peer.digits, peer.decimals) {
		return nil
	}
	if input == types.KindFloat || peer.form == floating {
		return t.addRounded(peer.rounded())
	}
	return t.addDecimal(peer.exact())
}

func (t *total) divide(shares int) { *t = total{form: floating, float: t.rounded() / float64(shares)} }

// rounded returns the total as a float.
func (t *total) rounded() float64 { return t.over(1) }

// over returns the total divided by count. A scaled total is rounded only once,
// so that the mean of equal readings is that reading.
func (t *total) over(count float64) float64 {
	switch t.form {
	case scaled:
		return float64(t.digits) / (count * float64(powersOfTen[t.decimals]))
	case wide:
		return summary.Number(types.NewNumeric(t.decimal)) / count
	}
	return (t.float + t.lost) / count
}

// exact returns the total as a new decimal.
func (t *total) exact() *apd.Decimal {
	switch t.form {
	case scaled:
		return apd.New(t.digits, -int32(t.decimals))
	case wide:
		return new(apd.Decimal).Set(t.decimal)
	}
	return summary.Decimal(t.rounded())
}

func (t *total) write(w *coding.Writer, input types.Kind) {
	w.Gamma(uint64(t.form))
	switch t.form {
	case scaled:
		if input != types.KindInt {
			w.Gamma(uint64(t.decimals))
		}
		w.Int(t.digits)
	case wide:
		summary.WriteDecimal(w, t.decimal)
	default:
		w.Float(t.rounded())
	}
}

func (t *total) read(r *coding.Reader, input types.Kind) {
	switch t.form = form(r.AtMost(r.Gamma(), uint64(floating))); t.form {
	case scaled:
		if input != types.KindInt {
			t.decimals = uint8(r.AtMost(r.Gamma(), coding.MaxDecimals))
		}
		t.digits = r.Int()
	case wide:
		t.decimal = summary.NextDecimal(r)
	default:
		t.float = r.Float()
	}
}
