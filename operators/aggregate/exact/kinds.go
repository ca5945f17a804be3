// Package exact holds the summaries that lose nothing: counts, sums, moments,
// extremes, and lists of values or of rows.
//
// Results have PostgreSQL's types and scales. Merging the same readings twice
// counts them twice, except in [Min] and [Max]. Under fractional routing, sums
// have the precision of a float.
//
// It is not a public API.
package exact

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// Method is the name under which EXPLAIN shows the summaries of constant size.
const Method = "exact"

// The kinds.
var (
	Count = &summary.Kind{
		ID: 1, Method: Method, Guarantee: "exact", Check: acceptAll,
		Answers: []summary.Ask{summary.AskCount},
		New:     func(*summary.Context) summary.Summary { return new(counter) },
		Bytes:   func(_ *summary.Spec, readings float64, _ summary.Place) float64 { return countBytes(readings) },
	}
	Sum     = sumKind(2, keepSum, summary.AskSum)
	Avg     = sumKind(3, keepCount, summary.AskCount, summary.AskSum, summary.AskAvg)
	Moments = sumKind(4, keepSpread, summary.AskCount, summary.AskSum, summary.AskAvg,
		summary.AskVarPop, summary.AskVarSamp, summary.AskStddevPop, summary.AskStddevSamp)
	Min = extremeKind(5, summary.AskMin)
	Max = extremeKind(6, summary.AskMax)

	// List keeps each different value with its count.
	List = &summary.Kind{
		ID: 7, Method: "list", Guarantee: "exact", Check: checkOrdered, New: newList, Bytes: listBytes,
		Answers: []summary.Ask{
			summary.AskQuantile, summary.AskInterpolated, summary.AskMode, summary.AskRank, summary.AskRangeCount,
			summary.AskHistogram, summary.AskFrequent, summary.AskFrequentCounts, summary.AskDistinct, summary.AskSample,
		},
	}
	// Rows keeps records in the order in which they came.
	Rows = &summary.Kind{
		ID: 8, Method: "list", Guarantee: "exact", Check: checkRecord,
		Answers: []summary.Ask{summary.AskRows},
		New:     func(*summary.Context) summary.Summary { return new(rows) },
		Bytes:   func(_ *summary.Spec, readings float64, _ summary.Place) float64 { return 2 + 4*readings },
	}
	// Comoments keeps what a straight line through (y, x) records needs.
	Comoments = &summary.Kind{
		ID: 9, Method: Method, Guarantee: "exact", Check: checkRecord,
		Answers: []summary.Ask{
			summary.AskPairs, summary.AskMeanX, summary.AskMeanY, summary.AskSquaresX, summary.AskSquaresY, summary.AskProducts,
			summary.AskCorr, summary.AskCovarPop, summary.AskCovarSamp,
			summary.AskSlope, summary.AskIntercept, summary.AskDetermination,
		},
		New:   func(*summary.Context) summary.Summary { return new(comoments) },
		Bytes: func(_ *summary.Spec, readings float64, _ summary.Place) float64 { return min(12*readings, 44) },
	}
)

// Kinds returns the package's kinds. Of those that answer a question, the smallest is first.
func Kinds() []*summary.Kind {
	return []*summary.Kind{Count, Sum, Avg, Moments, Min, Max, List, Rows, Comoments}
}

func sumKind(id uint8, keep keeping, answers ...summary.Ask) *summary.Kind {
	return &summary.Kind{
		ID: id, Method: Method, Guarantee: "exact", Answers: answers, Check: checkSummable(keep),
		New: func(ctx *summary.Context) summary.Summary {
			if ctx.Spec.Input == types.Interval {
				return new(spanSum)
			}
			return &sums{keep: keep, input: ctx.Spec.Input.Kind()}
		},
		Bytes: func(spec *summary.Spec, readings float64, _ summary.Place) float64 {
			bytes := ValueBytes(spec.Input) + math.Log2(1+readings)/8
			if keep >= keepCount {
				bytes += countBytes(readings) / 2
			}
			if keep == keepSpread {
				bytes += min(4*readings-3, 8)
			}
			return max(bytes, 1)
		},
	}
}

func extremeKind(id uint8, ask summary.Ask) *summary.Kind {
	return &summary.Kind{
		ID: id, Method: Method, Guarantee: "exact", Answers: []summary.Ask{ask}, Check: checkOrdered,
		New:   func(ctx *summary.Context) summary.Summary { return &extreme{ask: ask, input: ctx.Spec.Input} },
		Bytes: func(spec *summary.Spec, _ float64, _ summary.Place) float64 { return ValueBytes(spec.Input) },
	}
}

func acceptAll(*summary.Spec) error { return nil }

func checkOrdered(spec *summary.Spec) error {
	if !spec.Input.Ordered() {
		return types.Errorf(types.UndefinedFunction, "could not identify an ordering operator for type %s", spec.Input)
	}
	return nil
}

func checkRecord(spec *summary.Spec) error {
	if spec.Input != types.Record {
		return types.Errorf(types.DatatypeMismatch, "a summary of records cannot hold type %s", spec.Input)
	}
	return nil
}

func checkSummable(keep keeping) func(*summary.Spec) error {
	return func(spec *summary.Spec) error {
		if !summary.Measurable(spec.Input) || spec.Input == types.Interval && keep == keepSpread {
			return types.Errorf(types.DatatypeMismatch, "values of type %s cannot be summed", spec.Input)
		}
		return nil
	}
}

// MinBytes returns the least byte limit under which a kind of constant size can run: the most
// that it takes for floats, and for integers whose totals fit 64 bits.
func MinBytes(kind *summary.Kind) int {
	switch kind {
	case Count, Sum:
		return 10
	case Avg:
		return 19
	}
	return 29
}

// ValueBytes is the size on the air of a typical reading of type t.
func ValueBytes(t types.Type) float64 {
	switch {
	case t == types.Bool:
		return 1
	case t == types.Timestamp || t == types.Timestamptz:
		return 8
	case summary.Measurable(t):
		return 3
	}
	return 8
}

func countBytes(readings float64) float64 { return math.Ceil((1 + math.Log2(2+readings)) / 7) }

// listBytes supposes readings of about 16 bits, whose gaps shorten as they crowd together.
func listBytes(spec *summary.Spec, readings float64, _ summary.Place) float64 {
	const readingBits = 16
	if _, keyed := summary.DomainOf(spec.Input); !keyed {
		return 1 + readings*ValueBytes(spec.Input)/2
	}
	distinct := -math.Expm1(-readings/(1<<readingBits)) * (1 << readingBits)
	bitsEach := max(readingBits-math.Log2(1+distinct), 0) + 2 + math.Log2(max(readings/(1+distinct), 1))
	return 1.5 + distinct*bitsEach/8
}
