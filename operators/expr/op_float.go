package expr

import (
	"math"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

var (
	errOverflow  = types.Errorf(types.NumericValueOutOfRange, "value out of range: overflow")
	errUnderflow = types.Errorf(types.NumericValueOutOfRange, "value out of range: underflow")
)

// float is real or double precision.
type float struct {
	native[float64]
}

func floatOf(t types.Type) *float {
	return &float{native[float64]{t, types.Value.Float, types.NewFloat}}
}

func floatOperators() []*Func {
	var list []*Func
	for i, left := range floatTypes {
		a := floatOf(left).native
		for j, right := range floatTypes {
			b, r := floatOf(right).native, floatOf(floatTypes[max(i, j)])
			list = append(list,
				func2("+", a, b, r.native, "add", r.add),
				func2("-", a, b, r.native, "subtract", r.subtract),
				func2("*", a, b, r.native, "multiply", r.multiply),
				func2("/", a, b, r.native, "divide", r.divide))
		}
		list = append(list,
			total1("+", a, a, "the number itself", identity),
			total1("-", a, a, "negate", func(x float64) float64 { return -x }))
		list = append(list, total1("abs", a, a, "absolute value", math.Abs).alias("@")...)
	}
	return list
}

func isInf(x float64) bool { return math.IsInf(x, 0) }

// checkFloat refuses an infinity or a zero that the arguments do not explain.
func checkFloat(x float64, mayBeInfinite, mayBeZero bool) (float64, error) {
	switch {
	case isInf(x) && !mayBeInfinite:
		return 0, errOverflow
	case x == 0 && !mayBeZero:
		return 0, errUnderflow
	}
	return x, nil
}

// narrow rounds x to the type's precision.
func (t *float) narrow(x float64) float64 {
	if t.Type == types.Float4 {
		return float64(float32(x))
	}
	return x
}

func (t *float) add(x, y float64) (float64, error) {
	return checkFloat(t.narrow(x+y), isInf(x) || isInf(y), true)
}

func (t *float) subtract(x, y float64) (float64, error) { return t.add(x, -y) }

func (t *float) multiply(x, y float64) (float64, error) {
	return checkFloat(t.narrow(x*y), isInf(x) || isInf(y), x == 0 || y == 0)
}

func (t *float) divide(x, y float64) (float64, error) {
	if y == 0 && !math.IsNaN(x) {
		return 0, numeric.DivisionByZero()
	}
	return checkFloat(t.narrow(x/y), isInf(x), x == 0 || isInf(y))
}
