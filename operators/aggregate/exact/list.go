package exact

import (
	"cmp"
	"iter"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

func newList(ctx *summary.Context) summary.Summary {
	if domain, ok := summary.DomainOf(ctx.Spec.Input); ok {
		return &keyList{
			ctx: ctx, domain: domain, kind: ctx.Spec.Input.Kind(),
			tally: tally[int64]{compare: cmp.Compare[int64], sort: slices.Sort[[]int64]},
		}
	}
	sort := func(values []types.Value) { slices.SortStableFunc(values, types.Compare) }
	return &valueList{ctx: ctx, tally: tally[types.Value]{compare: types.Compare, sort: sort}}
}

// keyList is the list of values that have int64 keys.
type keyList struct {
	tally[int64]
	ctx    *summary.Context
	domain coding.Domain
	kind   types.Kind
}

func (l *keyList) Add(v types.Value) error {
	l.add(summary.KeyOf(v))
	return nil
}

func (l *keyList) Merge(other summary.Summary) error {
	peer := other.(*keyList)
	l.merge(&peer.tally)
	return checkTotal(l.total)
}

func (l *keyList) Shrink()        {}
func (l *keyList) Reset()         { l.reset() }
func (l *keyList) Count() int64   { return l.total }
func (l *keyList) Slack() float64 { return 0 }
func (l *keyList) SizeBytes() int { return 16*(cap(l.keys)+cap(l.spareKeys)) + 8*cap(l.fresh) }

func (l *keyList) Encode(dst []byte) []byte {
	l.settle()
	w := coding.NewWriter(dst)
	w.Tally(l.domain, l.keys, l.counts)
	return w.Bytes()
}

func (l *keyList) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	l.keys, l.counts = r.Tally(l.domain, l.keys, l.counts)
	l.total = sumCounts(&r, l.counts)
	return r.Rest()
}

func (l *keyList) sorted() sortedList {
	l.settle()
	value := func(i int) types.Value { return summary.ValueOf(l.kind, l.keys[i]) }
	return sortedList{value: value, counts: l.counts, total: l.total, seed: l.ctx.Seed}
}

func (l *keyList) Items() iter.Seq2[types.Value, int64]              { return l.sorted().items }
func (l *keyList) Answer(q summary.Question) (summary.Answer, error) { return l.sorted().answer(q) }

// valueList is the list of values of any other type that has an order.
type valueList struct {
	tally[types.Value]
	ctx *summary.Context
	// addedBytes is the memory of all values ever added, repeats too.
	addedBytes int64
}

func (l *valueList) Add(v types.Value) error {
	l.add(v)
	l.addedBytes += int64(v.SizeBytes())
	return nil
}

func (l *valueList) Merge(other summary.Summary) error {
	peer := other.(*valueList)
	l.merge(&peer.tally)
	l.addedBytes += peer.addedBytes
	return checkTotal(l.total)
}

func (l *valueList) Shrink()        {}
func (l *valueList) Count() int64   { return l.total }
func (l *valueList) Slack() float64 { return 0 }

func (l *valueList) SizeBytes() int {
	return int(l.addedBytes/max(l.total, 1)) * (len(l.keys) + len(l.fresh))
}

func (l *valueList) Encode(dst []byte) []byte {
	l.settle()
	w := coding.NewWriter(dst)
	w.Gamma(uint64(len(l.keys)))
	summary.WriteSorted(&w, l.ctx.Spec.Input, l.keys)
	var series coding.Series
	for _, count := range l.counts {
		w.Next(&series, count-1)
	}
	return w.Bytes()
}

func (l *valueList) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	l.keys = summary.NextSorted(&r, l.ctx.Spec.Input, r.Gamma())
	var series coding.Series
	for i, key := range l.keys {
		count := 1 + r.AtMost(r.Next(&series), maxCount)
		l.counts = append(l.counts, count)
		l.addedBytes += int64(count) * int64(key.SizeBytes())
		if i > 0 && types.Compare(l.keys[i-1], key) == 0 {
			r.Fail(coding.ErrCorrupt)
		}
	}
	l.total = sumCounts(&r, l.counts)
	return r.Rest()
}

func (l *valueList) sorted() sortedList {
	l.settle()
	value := func(i int) types.Value { return l.keys[i] }
	return sortedList{value: value, counts: l.counts, total: l.total, seed: l.ctx.Seed}
}

func (l *valueList) Items() iter.Seq2[types.Value, int64]              { return l.sorted().items }
func (l *valueList) Answer(q summary.Question) (summary.Answer, error) { return l.sorted().answer(q) }

func sumCounts(r *coding.Reader, counts []uint64) int64 {
	var total uint64
	for _, count := range counts {
		total = r.AtMost(total+count, maxCount)
	}
	return int64(total)
}

func checkTotal(total int64) error {
	if total > maxCount {
		return coding.ErrCorrupt
	}
	return nil
}
