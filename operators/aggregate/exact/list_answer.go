package exact

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// sortedList is a view of a list's different values, in rising order.
type sortedList struct {
	value  func(i int) types.Value
	counts []uint64
	total  int64
	seed   uint64
}

func (l sortedList) items(yield func(types.Value, int64) bool) {
	for i, count := range l.counts {
		if !yield(l.value(i), int64(count)) {
			return
		}
	}
}

func (l sortedList) answer(q summary.Question) (summary.Answer, error) {
	var v types.Value
	var err error
	switch {
	case q.Ask == summary.AskCount:
		v = countValue(float64(l.total), q.Result)
	case q.Ask == summary.AskDistinct:
		v = countValue(float64(len(l.counts)), q.Result)
	case q.Ask == summary.AskRangeCount:
		v = types.NewInt(max(l.below(q.Args[1], true)-l.below(q.Args[0], false), 0))
	case q.Ask == summary.AskHistogram:
		v = l.histogram(q.Args[0], q.Args[1], int(q.Args[2].Int()))
	case l.total == 0:
	case q.Ask == summary.AskQuantile:
		at := l.ranked(q.Descending)
		v = summary.MapFractions(q.Args[0], func(p float64) types.Value { return at(summary.Rank(p, l.total)) })
	case q.Ask == summary.AskInterpolated:
		v, err = l.interpolated(q)
	case q.Ask == summary.AskMode:
		v = l.mode(q.Descending)
	case q.Ask == summary.AskRank:
		v = types.NewFloat(float64(l.below(q.Args[0], true)) / float64(l.total))
	case q.Ask == summary.AskFrequent || q.Ask == summary.AskFrequentCounts:
		v = l.frequent(q)
	case q.Ask == summary.AskSample:
		v = l.sample(q.Args[0].Int())
	default:
		err = summary.Unanswerable(q)
	}
	return summary.Exactly(v), err
}

// ranked returns a function from a rank, counted from 1, to its value.
func (l sortedList) ranked(descending bool) func(rank int64) types.Value {
	atMost := make([]int64, len(l.counts))
	var running int64
	for i, count := range l.counts {
		running += int64(count)
		atMost[i] = running
	}
	return func(rank int64) types.Value {
		if descending {
			rank = l.total + 1 - rank
		}
		i, _ := slices.BinarySearch(atMost, rank)
		return l.value(i)
	}
}

// below counts the values that are less than v, or also those equal to it.
func (l sortedList) below(v types.Value, orEqual bool) int64 {
	end := sort.Search(len(l.counts), func(i int) bool {
		order := types.Compare(l.value(i), v)
		return order > 0 || order == 0 && !orEqual
	})
	var n int64
	for _, count := range l.counts[:end] {
		n += int64(count)
	}
	return n
}

func (l sortedList) interpolated(q summary.Question) (types.Value, error) {
	at := l.ranked(q.Descending)
	var failure error
	v := summary.MapFractions(q.Args[0], func(p float64) types.Value {
		whole, part := math.Modf(p * float64(l.total-1))
		if part == 0 {
			return at(int64(whole) + 1)
		}
		v, err := interpolate(at(int64(whole)+1), at(int64(whole)+2), part)
		failure = cmp.Or(failure, err)
		return v
	})
	return v, failure
}

func interpolate(from, to types.Value, part float64) (types.Value, error) {
	if from.Kind() != types.KindInterval {
		a, b := summary.Number(from), summary.Number(to)
		return types.NewFloat(a + float64(part*(b-a))), nil
	}
	step, err := operate(to, "-", from)
	if err == nil {
		step, err = operate(step, "*", types.NewFloat(part))
	}
	if err != nil {
		return types.Null, err
	}
	return operate(from, "+", step)
}

// mode returns the first of the most frequent values.
func (l sortedList) mode(descending bool) types.Value {
	best := 0
	for i, count := range l.counts {
		if count > l.counts[best] || count == l.counts[best] && descending {
			best = i
		}
	}
	return l.value(best)
}

func (l sortedList) histogram(lo, hi types.Value, buckets int) types.Value {
	counts := slices.Repeat([]types.Value{types.NewInt(0)}, buckets)
	for v, count := range l.items {
		if b := summary.Bucket(v, lo, hi, buckets); b >= 0 && b < buckets {
			counts[b] = types.NewInt(counts[b].Int() + count)
		}
	}
	return types.NewArray(counts)
}

func (l sortedList) frequent(q summary.Question) types.Value {
	var found []int
	for i, count := range l.counts {
		if summary.IsFrequent(int64(count), l.total, q.Args[0].Float()) {
			found = append(found, i)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(l.counts[b], l.counts[a]) })
	items := make([]types.Value, len(found))
	for place, i := range found {
		if items[place] = l.value(i); q.Ask == summary.AskFrequentCounts {
			items[place] = types.NewInt(int64(l.counts[i]))
		}
	}
	return types.NewArray(items)
}

// sample draws ranks without replacement, by Floyd's algorithm.
func (l sortedList) sample(size int64) types.Value {
	random := rand.New(rand.NewPCG(l.seed, uint64(l.total)))
	drawn := map[int64]bool{}
	for top := max(l.total-size, 0) + 1; top <= l.total; top++ {
		rank := 1 + random.Int64N(top)
		if drawn[rank] {
			rank = top
		}
		drawn[rank] = true
	}
	at := l.ranked(false)
	items := make([]types.Value, 0, len(drawn))
	for _, rank := range slices.Sorted(maps.Keys(drawn)) {
		items = append(items, at(rank))
	}
	return types.NewArray(items)
}
