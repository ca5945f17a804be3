package multipath

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// An estimate is a number with bounds on the true one.
type estimate struct{ value, lower, upper float64 }

func exactly(f float64) estimate { return estimate{f, f, f} }

// through applies a function that never falls.
func (e estimate) through(f func(float64) float64) estimate {
	return estimate{f(e.value), f(e.lower), f(e.upper)}
}

func (e estimate) plus(offset float64) estimate {
	return e.through(func(f float64) float64 { return f + offset })
}

func (e estimate) atLeast(least float64) estimate {
	return e.through(func(f float64) float64 { return max(f, least) })
}

func (e estimate) minus(o estimate) estimate {
	return estimate{e.value - o.value, e.lower - o.upper, e.upper - o.lower}
}

// over divides by an estimate that is positive.
func (e estimate) over(o estimate) estimate {
	return estimate{e.value / o.value, min(e.lower/o.lower, e.lower/o.upper), max(e.upper/o.lower, e.upper/o.upper)}
}

// times multiplies estimates that are not negative.
func (e estimate) times(o estimate) estimate {
	return estimate{e.value * o.value, e.lower * o.lower, e.upper * o.upper}
}

func (e estimate) squared() estimate {
	size := estimate{math.Abs(e.value), max(e.lower, -e.upper, 0), max(-e.lower, e.upper)}
	return size.times(size)
}

// whole answers with a number that is known to be whole.
func (e estimate) whole(t types.Type) summary.Answer {
	return estimate{math.Round(e.value), math.Floor(e.lower), math.Ceil(e.upper)}.as(t)
}

func (e estimate) as(t types.Type) summary.Answer {
	return summary.Answer{Value: number(t, e.value), Lower: number(t, e.lower), Upper: number(t, e.upper)}
}

// number returns the value of a numeric type that is nearest to f.
func number(t types.Type, f float64) types.Value {
	switch {
	case t == types.Float4:
		return types.NewFloat(float64(float32(f)))
	case t.Kind() == types.KindFloat:
		return types.NewFloat(f)
	case t.Kind() == types.KindNumeric:
		return types.NewNumeric(summary.Decimal(f + 0)) // Adding zero turns −0 into 0.
	case !(f < math.MaxInt64):
		return types.NewInt(math.MaxInt64)
	}
	return types.NewInt(int64(max(f, math.MinInt64)))
}
