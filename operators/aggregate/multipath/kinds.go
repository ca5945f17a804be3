// Package multipath holds the summaries that ignore duplicates, so that motes may send them
// by many paths, and the conversion of tree summaries into them.
//
// [List] keeps every tree summary with its origin, and is exact. The kinds of method "auto"
// are that list for as long as it is smaller than their sketch. A sketch's bounds hold with
// probability Spec.Confidence, and include what the tree summaries had already given up.
//
// It is not a public API.
package multipath

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
)

var (
	countAsks    = []summary.Ask{summary.AskCount}
	sumAsks      = []summary.Ask{summary.AskSum}
	avgAsks      = []summary.Ask{summary.AskAvg}
	frequentAsks = []summary.Ask{summary.AskFrequent, summary.AskFrequentCounts}
	varianceAsks = []summary.Ask{
		summary.AskVarPop, summary.AskVarSamp, summary.AskStddevPop, summary.AskStddevSamp,
	}
	sampleAsks = []summary.Ask{
		summary.AskQuantile, summary.AskRank, summary.AskRangeCount, summary.AskHistogram, summary.AskSample,
	}
)

const (
	totalGuarantee    = "the standard error is relative_error"
	signedGuarantee   = "the standard error is relative_error of the sum of magnitudes"
	meanGuarantee     = "a ratio of sums whose standard error is relative_error"
	spreadGuarantee   = "a ratio of centred sums whose standard error is relative_error"
	sampleGuarantee   = "ranks are within epsilon with probability confidence"
	frequentGuarantee = "counts are within epsilon of the readings, give or take relative_error"
)

// List answers whatever Spec.Tree answers, and as well.
var List = &summary.Kind{
	ID:        70,
	Method:    "list",
	Guarantee: "exact",
	Answers:   everyAsk(),
	Check:     func(*summary.Spec) error { return nil },
	New:       func(ctx *summary.Context) summary.Summary { return &synopsis{ctx: ctx} },
	Bytes:     listBytes,
}

// The kinds of method "auto".
var (
	Count     = automatic(71, countAsks, totalGuarantee, totalsDesign(tallies, counting))
	Sum       = automatic(72, sumAsks, signedGuarantee, totalsDesign(tallies, summing))
	Avg       = automatic(73, avgAsks, spreadGuarantee, totalsDesign(tallies, centredMean))
	Variance  = automatic(74, varianceAsks, spreadGuarantee, totalsDesign(tallies, centredSpread))
	Quantiles = automatic(75, sampleAsks, sampleGuarantee, sampleDesign)
	Frequent  = automatic(76, frequentAsks, frequentGuarantee, classesDesign)
)

// The kinds of the named methods.
var (
	FMCount    = named(77, "fm", countAsks, totalGuarantee, totalsDesign(bitmaps, counting))
	FMSum      = named(78, "fm", sumAsks, signedGuarantee, totalsDesign(bitmaps, summing))
	FMAvg      = named(79, "fm", avgAsks, meanGuarantee, totalsDesign(bitmaps, plainMean))
	FMVariance = named(80, "fm", varianceAsks, spreadGuarantee, totalsDesign(bitmaps, centredSpread))
	Sample     = named(81, "uniform_sample", sampleAsks, sampleGuarantee, sampleDesign)
	Classes    = named(82, "multipath", frequentAsks, frequentGuarantee, classesDesign)
)

// TreeSample is method "uniform_sample" on trees and in tributaries, where values need no tags.
var TreeSample = &summary.Kind{
	ID:        83,
	Method:    "uniform_sample",
	Guarantee: sampleGuarantee,
	Answers:   sampleAsks,
	Check:     checkSample,
	New:       newReservoir,
	Bytes:     reservoirBytes,
}

// Distinct answers approx_count_distinct, on trees and on multipath alike.
var Distinct = &summary.Kind{
	ID:        84,
	Method:    "auto",
	Guarantee: "exact while that is smaller, then " + totalGuarantee,
	Answers:   []summary.Ask{summary.AskDistinct},
	Check:     func(spec *summary.Spec) error { return tallies.check(spec, tallies.minBytes) },
	New:       newDistinct,
	Bytes:     distinctBytes,
}

// Kinds returns the package's kinds.
func Kinds() []*summary.Kind {
	return []*summary.Kind{
		List, Count, Sum, Avg, Variance, Quantiles, Frequent,
		FMCount, FMSum, FMAvg, FMVariance, Sample, Classes, TreeSample, Distinct,
	}
}

func everyAsk() []summary.Ask {
	var asks []summary.Ask
	for ask := summary.AskCount; ask <= summary.AskDetermination; ask++ {
		asks = append(asks, ask)
	}
	return asks
}

// named returns the kind that always sends the sketch.
func named(id uint8, method string, asks []summary.Ask, guarantee string, d *design) *summary.Kind {
	return &summary.Kind{
		ID:        id,
		Method:    method,
		Guarantee: guarantee,
		Answers:   asks,
		Check:     d.check,
		New: func(ctx *summary.Context) summary.Summary {
			return &synopsis{ctx: ctx, design: d, alwaysSketch: true, sketch: d.new(ctx)}
		},
		Bytes:     d.bytes,
		NewDriver: d.newDriver,
	}
}

// automatic returns the kind that sends a list while that is smaller than the sketch. Where
// the sketch cannot serve the type or the accuracy, the list can, unless bytes are limited.
func automatic(id uint8, asks []summary.Ask, guarantee string, d *design) *summary.Kind {
	k := named(id, "auto", asks, "exact while that is smaller, then "+guarantee, d)
	k.Check = func(spec *summary.Spec) error {
		if spec.MaxBytes == 0 && spec.Size == 0 {
			return nil
		}
		return d.check(spec)
	}
	k.New = func(ctx *summary.Context) summary.Summary { return &synopsis{ctx: ctx, design: d} }
	k.Bytes = func(spec *summary.Spec, readings float64, place summary.Place) float64 {
		if d.check(spec) != nil {
			return listBytes(spec, readings, place)
		}
		return min(listBytes(spec, readings, place), d.bytes(spec, readings, place))
	}
	return k
}
