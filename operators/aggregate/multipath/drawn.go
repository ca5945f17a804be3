package multipath

import (
	"slices"
	"sort"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/keyed"
	"github.com/rootward/rootward/sketch/uniform"
	"github.com/rootward/rootward/types"
)

// drawn answers questions from a uniform sample.
type drawn struct {
	ctx    *summary.Context
	sorted []types.Value
	// complete is set if the sample is the whole population.
	complete   bool
	extent     extent
	slack      float64
	population func(confidence float64) estimate
}

func (d drawn) answer(q summary.Question) (summary.Answer, error) {
	switch {
	case len(d.sorted) == 0 && !d.complete:
		return summary.Answer{}, types.Errorf(types.ProgramLimitExceeded,
			"a sampled value does not fit in max_bytes = %d", d.ctx.Spec.MaxBytes).WithHint("Raise max_bytes.")
	case len(d.sorted) == 0 && q.Ask == summary.AskRangeCount:
		return summary.Exactly(types.NewInt(0)), nil
	case len(d.sorted) == 0 && q.Ask != summary.AskHistogram:
		return summary.Exactly(types.Null), nil
	}
	var answer summary.Answer
	switch confidence := d.ctx.Spec.Confidence; q.Ask {
	case summary.AskQuantile:
		answer = d.quantiles(q.Args[0])
	case summary.AskRank:
		answer = d.share(d.atMost(q.Args[0]), d.slack, confidence).as(q.Result)
	case summary.AskRangeCount:
		answer = d.count(max(d.atMost(q.Args[1])-d.below(q.Args[0]), 0), confidence)
	case summary.AskHistogram:
		answer = d.histogram(q.Args[0], q.Args[1], int(q.Args[2].Int()))
	case summary.AskSample:
		draws, size := keyed.NewStream(d.ctx.Seed, 0), min(int(q.Args[0].Int()), len(d.sorted))
		answer = summary.Exactly(types.NewArray(uniform.Choose(slices.Clone(d.sorted), size, &draws)))
	default:
		return answer, summary.Unanswerable(q)
	}
	answer.RankError = d.rankError()
	return answer, nil
}

func (d drawn) rankError() float64 {
	if d.complete {
		return d.slack
	}
	return min(d.slack+uniform.RankError(len(d.sorted), d.ctx.Spec.Confidence), 1)
}

func (d drawn) below(v types.Value) int {
	return sort.Search(len(d.sorted), func(i int) bool { return types.Compare(d.sorted[i], v) >= 0 })
}

func (d drawn) atMost(v types.Value) int {
	return sort.Search(len(d.sorted), func(i int) bool { return types.Compare(d.sorted[i], v) > 0 })
}

func (d drawn) quantiles(fractions types.Value) summary.Answer {
	margin := d.rankError()
	shifted := func(by float64) types.Value {
		return summary.MapFractions(fractions, func(p float64) types.Value {
			switch {
			case by < 0 && p+by <= 0:
				return d.extent.least
			case by > 0 && p+by >= 1:
				return d.extent.greatest
			}
			return d.sorted[summary.Rank(p+by, int64(len(d.sorted)))-1]
		})
	}
	return summary.Answer{Value: shifted(0), Lower: shifted(-margin), Upper: shifted(margin)}
}

// share estimates the share of the population that hits values of the sample stand for.
func (d drawn) share(hits int, slack, confidence float64) estimate {
	share := exactly(float64(hits) / float64(max(len(d.sorted), 1)))
	if !d.complete {
		share.lower, share.upper = uniform.ShareBounds(hits, len(d.sorted), confidence)
	}
	return estimate{share.value, max(share.lower-slack, 0), min(share.upper+slack, 1)}
}

// count is like share for a range, which has the slack at both of its ends.
func (d drawn) count(hits int, confidence float64) summary.Answer {
	if d.complete && d.slack == 0 {
		return summary.Exactly(types.NewInt(int64(hits)))
	}
	population := d.population(1 - (1-confidence)/2)
	if population.lower < population.upper {
		confidence = 1 - (1-confidence)/2
	}
	return d.share(hits, 2*d.slack, confidence).times(population).whole(types.Int8)
}

func (d drawn) histogram(lo, hi types.Value, buckets int) summary.Answer {
	hits := make([]int, buckets)
	for _, v := range d.sorted {
		if i := summary.Bucket(v, lo, hi, buckets); 0 <= i && i < buckets {
			hits[i]++
		}
	}
	confidence := 1 - (1-d.ctx.Spec.Confidence)/float64(buckets)
	values, lower, upper := make([]types.Value, buckets), make([]types.Value, buckets), make([]types.Value, buckets)
	for i := range hits {
		count := d.count(hits[i], confidence)
		values[i], lower[i], upper[i] = count.Value, count.Lower, count.Upper
	}
	return summary.Answer{Value: types.NewArray(values), Lower: types.NewArray(lower), Upper: types.NewArray(upper)}
}
