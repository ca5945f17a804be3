package quantile_test

import (
	"slices"
	"sort"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// truth is all the readings, in order.
type truth []types.Value

func truthOf(values []types.Value) truth {
	return slices.SortedFunc(slices.Values(values), types.Compare)
}

func (all truth) below(v types.Value) int64 {
	return int64(sort.Search(len(all), func(i int) bool { return types.Compare(all[i], v) >= 0 }))
}

func (all truth) atMost(v types.Value) int64 {
	return int64(sort.Search(len(all), func(i int) bool { return types.Compare(all[i], v) > 0 }))
}

// verdict is how a summary did over the percentiles from 0 to 100. Ranks are shares of the readings.
type verdict struct {
	brokenBounds          int // percentiles whose bounds, or whose certified error, were wrong
	meanError, worstError float64
	certified             float64 // the worst that the summary admitted
	span                  float64 // the most readings strictly between a pair of bounds
}

// judge is judgeBounds for a summary of the readings as they are, which no answer may lie outside.
func (all truth) judge(t testing.TB, s summary.Summary) verdict {
	t.Helper()
	ends := ask(t, s, summary.AskQuantile, types.NewArray(floats(0, 1))).Value.Items()
	if all.atMost(ends[0]) == 0 || all.below(ends[1]) == int64(len(all)) {
		t.Errorf("the percentiles leave the range of the readings")
	}
	return all.judgeBounds(t, s)
}

func (all truth) judgeBounds(t testing.TB, s summary.Summary) (v verdict) {
	t.Helper()
	const percentiles = 101
	var fractions []float64
	for i := range percentiles {
		fractions = append(fractions, float64(i)/100)
	}
	answer := ask(t, s, summary.AskQuantile, types.NewArray(floats(fractions...)))
	values, n := answer.Value.Items(), float64(len(all))
	if !slices.IsSortedFunc(values, types.Compare) {
		t.Errorf("the percentiles fall")
	}
	for i, p := range fractions {
		r, lower, upper := summary.Rank(p, int64(len(all))), answer.Lower.Items()[i], answer.Upper.Items()[i]
		miss := float64(max(all.below(values[i])+1-r, r-all.atMost(values[i]), 0)) / n
		if miss > answer.RankError || types.Compare(lower, all[r-1]) > 0 || types.Compare(upper, all[r-1]) < 0 {
			v.brokenBounds++
		}
		v.meanError, v.worstError = v.meanError+miss/percentiles, max(v.worstError, miss)
		v.span = max(v.span, float64(all.below(upper)-all.atMost(lower))/n)
	}
	v.certified = answer.RankError
	return v
}
