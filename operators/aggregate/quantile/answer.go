package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/rank"
	"github.com/rootward/rootward/types"
)

// ranks answers questions about SQL values from a table of their keys.
type ranks struct {
	table   rank.Table
	input   types.Type
	rounded bool
}

func (s *state) Answer(q summary.Question) (summary.Answer, error) {
	r := ranks{s.sketch.Table(), s.ctx.Spec.Input, s.rounded}
	switch {
	case q.Ask == summary.AskRangeCount:
		return r.rangeCount(q.Args[0], q.Args[1]), nil
	case q.Ask == summary.AskHistogram:
		return r.histogram(q.Args[0], q.Args[1], int(q.Args[2].Int())), nil
	case r.table.Count() == 0:
		return summary.Answer{}, nil
	case q.Ask == summary.AskQuantile:
		return r.quantiles(q.Args[0]), nil
	case q.Ask == summary.AskRank:
		return r.rank(q.Args[0]), nil
	case q.Ask == summary.AskFrequent || q.Ask == summary.AskFrequentCounts:
		return s.frequencies(r.table).Answer(q, s.ctx.Spec)
	}
	return summary.Answer{}, summary.Unanswerable(q)
}

// share returns a number of readings as a share of them all.
func (r ranks) share(readings int64) float64 {
	return float64(readings) / float64(max(r.table.Count(), 1))
}

// margin returns by how many keys a value may differ from that of its key.
func (r ranks) margin() int64 {
	if r.rounded {
		return 1
	}
	return 0
}

func (r ranks) quantiles(fractions types.Value) summary.Answer {
	var a summary.Answer
	a.Value = summary.MapFractions(fractions, func(p float64) types.Value {
		key, miss := r.table.Quantile(p).Estimate, r.table.QuantileError(p)
		if r.rounded { // readings that share the answer's key may be on either side of it
			miss = min(miss+r.share(r.table.Between(key, key).High), 1)
		}
		a.RankError = max(a.RankError, miss)
		return valueOf(r.input, key)
	})
	a.Lower = summary.MapFractions(fractions, func(p float64) types.Value {
		return valueOf(r.input, r.table.Quantile(p).Low-r.margin())
	})
	a.Upper = summary.MapFractions(fractions, func(p float64) types.Value {
		return valueOf(r.input, r.table.Quantile(p).High+r.margin())
	})
	return a
}

// leading counts the readings that pass a test which, once a value fails it, all greater ones fail.
func (r ranks) leading(passes func(types.Value) bool) rank.Bounded {
	at := func(offset int64) rank.Bounded {
		return r.table.Leading(func(key int64) bool { return passes(valueOf(r.input, key+offset)) })
	}
	count := at(0)
	if r.rounded {
		count.Low, count.High = at(1).Low, at(-1).High
	}
	return count
}

func (r ranks) atMost(limit types.Value) rank.Bounded {
	return r.leading(func(v types.Value) bool { return types.Compare(v, limit) <= 0 })
}

func (r ranks) below(limit types.Value) rank.Bounded {
	return r.leading(func(v types.Value) bool { return types.Compare(v, limit) < 0 })
}

func (r ranks) rank(v types.Value) summary.Answer {
	count := r.atMost(v)
	return summary.Answer{
		Value:     types.NewFloat(r.share(count.Estimate)),
		Lower:     types.NewFloat(r.share(count.Low)),
		Upper:     types.NewFloat(r.share(count.High)),
		RankError: r.share(count.Doubt()),
	}
}

func (r ranks) rangeCount(low, high types.Value) summary.Answer {
	var count rank.Bounded
	if types.Compare(low, high) <= 0 {
		count = r.atMost(high).Minus(r.below(low))
	}
	return summary.Answer{
		Value: types.NewInt(count.Estimate), Lower: types.NewInt(count.Low), Upper: types.NewInt(count.High),
		RankError: r.share(count.Doubt()),
	}
}

func (r ranks) histogram(low, high types.Value, buckets int) summary.Answer {
	counts := make([]rank.Bounded, buckets)
	before := r.below(low)
	for i := range counts {
		through := r.leading(func(v types.Value) bool { return summary.Bucket(v, low, high, buckets) <= i })
		counts[i], before = through.Minus(before), through
	}
	return r.countArrays(counts)
}

// countArrays returns the estimates, the lower and the upper bounds of counts, as arrays.
func (r ranks) countArrays(counts []rank.Bounded) summary.Answer {
	var values, lower, upper []types.Value
	var doubt int64
	for _, count := range counts {
		values = append(values, types.NewInt(count.Estimate))
		lower, upper = append(lower, types.NewInt(count.Low)), append(upper, types.NewInt(count.High))
		doubt = max(doubt, count.Doubt())
	}
	return summary.Answer{
		Value: types.NewArray(values), Lower: types.NewArray(lower), Upper: types.NewArray(upper), RankError: r.share(doubt),
	}
}

// frequencies returns what the sketch knows of how often each value occurs.
func (s *state) frequencies(table rank.Table) frequent.Knowledge {
	// A frequency is the difference of two ranks. A q-digest's is off only by the path above it.
	found, doubt := table.Frequent(0), 2*table.Doubt()
	if d, ok := s.sketch.(digest); ok {
		found, doubt = d.Consensus(0), doubt/2
	}
	n := float64(table.Count())
	known := frequent.Knowledge{Total: frequent.Count{Estimate: n, Lower: n, Upper: n}, Missing: float64(doubt), Leeway: float64(doubt)}
	for _, f := range found {
		known.Values = append(known.Values, frequent.Candidate{
			Value: valueOf(s.ctx.Spec.Input, f.Key),
			Count: frequent.Count{Estimate: float64(f.Estimate), Lower: float64(f.Low), Upper: float64(f.High)},
		})
	}
	return known
}
