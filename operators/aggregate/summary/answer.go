package summary

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

// Exactly returns the answer that is known to be v.
func Exactly(v types.Value) Answer { return Answer{Value: v, Lower: v, Upper: v} }

// Unanswerable returns the error for a question that a summary's [Kind] does not list.
func Unanswerable(q Question) error {
	return types.Errorf(types.InternalError, "a summary was asked question %d, which it cannot answer", q.Ask)
}

// Rank returns the place, from 1, of percentile_disc(p) among n values.
func Rank(p float64, n int64) int64 { return min(max(int64(math.Ceil(p*float64(n))), 1), n) }

// IsFrequent reports whether count out of n is at least the given share.
func IsFrequent(count, n int64, support float64) bool { return float64(count)/float64(n) >= support }

// MapFractions applies f to a fraction, or to each element of an array of them. NULL gives NULL.
func MapFractions(fractions types.Value, f func(p float64) types.Value) types.Value {
	switch fractions.Kind() {
	case types.KindNull:
		return types.Null
	case types.KindArray:
		results := make([]types.Value, len(fractions.Items()))
		for i, p := range fractions.Items() {
			results[i] = MapFractions(p, f)
		}
		return types.NewArrayFrom(fractions.Lower(), results)
	}
	return f(fractions.Float())
}

// Measurable reports whether [Number] applies to the values of t.
func Measurable(t types.Type) bool {
	switch t.Kind() {
	case types.KindInt, types.KindFloat, types.KindNumeric, types.KindInterval:
		return true
	}
	return false
}

// Number returns a number, a time or an interval as a float of the same order.
func Number(v types.Value) float64 {
	const microsPerDay = 24 * 60 * 60 * 1e6
	switch v.Kind() {
	case types.KindFloat:
		return v.Float()
	case types.KindNumeric:
		f, _ := v.Numeric().Float64() // out of range gives an infinity, which keeps the order
		return f
	case types.KindInterval:
		span := v.Interval()
		return (float64(span.Months)*types.DaysPerMonth+float64(span.Days))*microsPerDay + float64(span.Micros)
	}
	return float64(v.Int())
}

// Bucket returns which of n equal buckets from lo to hi holds v. Each holds its lower
// edge, and the last also hi. Values below lo give -1, and those above hi give n.
func Bucket(v, lo, hi types.Value, n int) int {
	switch {
	case types.Compare(v, lo) < 0:
		return -1
	case types.Compare(v, hi) > 0:
		return n
	}
	offset, width := Number(v)/2-Number(lo)/2, Number(hi)/2-Number(lo)/2 // halves cannot overflow
	place := offset * float64(n) / width
	if math.IsInf(place, 0) {
		place = offset / width * float64(n)
	}
	if !(place < float64(n)) {
		return n - 1
	}
	return int(place)
}

// Decimal returns the numeric of a float, to the 15 digits that PostgreSQL's cast keeps.
func Decimal(f float64) *apd.Decimal { return numeric.FromFloat(f, 15) }
