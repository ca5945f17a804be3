package multipath

import (
	"math"
	"slices"
	"sort"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/uniform"
	"github.com/rootward/rootward/types"
)

const (
	// shortListBytes is the length up to which a list is sent without trying a sketch of values.
	shortListBytes = 48
	// minSampleBytes has room for the headers and a few numbers.
	minSampleBytes = 24
	// originBits is the usual cost of a sampled value's origin, beside that of losing its place in a sorted run.
	originBits = 3
)

var sampleDesign = &design{
	check: checkSample,
	new: func(ctx *summary.Context) sketch {
		return &sample{ctx: ctx, values: uniform.New[types.Value](sampleSize(ctx.Spec), ctx.Seed)}
	},
	bytes: func(spec *summary.Spec, readings float64, place summary.Place) float64 {
		size := min(readings, float64(sampleSize(spec)))
		return capped(spec, reservoirBytes(spec, readings, place)+size*(math.Log2(1+size)+originBits)/8)
	},
	rivalBytes:  func(*summary.Spec) float64 { return shortListBytes },
	budgetBytes: wholeBudget,
}

func checkSample(spec *summary.Spec) error { return checkBudget(spec, minSampleBytes) }

// sampleSize returns the most values that a sample keeps.
func sampleSize(spec *summary.Spec) int {
	switch {
	case spec.Size > 0:
		return spec.Size
	case spec.MaxBytes > 0:
		return 8 * spec.MaxBytes
	}
	return uniform.SizeForError(spec.Epsilon, spec.Confidence)
}

// valueCodec is the [coding.Codec] of one type's values.
type valueCodec struct{ typ types.Type }

func (valueCodec) Compare(a, b types.Value) int { return types.Compare(a, b) }

func (c valueCodec) Write(w *coding.Writer, values []types.Value) {
	summary.WriteSorted(w, c.typ, values)
}

func (c valueCodec) Read(r *coding.Reader, n int) []types.Value {
	return summary.NextSorted(r, c.typ, uint64(n))
}

// sample is the sketch of quantiles, ranks, ranges and histograms.
type sample struct {
	ctx    *summary.Context
	values *uniform.Sample[types.Value]
	extent extent
	slack  slack
}

func (s *sample) codec() valueCodec { return valueCodec{s.ctx.Spec.Input} }

func (s *sample) convert(tree summary.Summary, origin uint64) error {
	switch tree := tree.(type) {
	case *reservoir:
		held := slices.SortedFunc(slices.Values(tree.values.Values()), types.Compare)
		s.values.AddDrawn(origin, tree.values.Population(), uint64(len(held)), func(i uint64) types.Value { return held[i] })
		s.extent.merge(tree.extent)
		return nil
	case summary.Weighted:
		return s.convertWeighted(tree, origin)
	}
	return mismatch(tree)
}

// convertWeighted samples the readings that a summary's items stand for.
func (s *sample) convertWeighted(tree summary.Weighted, origin uint64) error {
	type item struct {
		value  types.Value
		weight int64
	}
	var items []item
	for v, weight := range tree.Items() {
		items = append(items, item{v, weight})
	}
	if len(items) == 0 {
		return nil
	}
	slices.SortFunc(items, func(a, b item) int { return types.Compare(a.value, b.value) })
	for i := 1; i < len(items); i++ {
		items[i].weight += items[i-1].weight
	}
	// The weights of a summary that is itself a sample may not add up to the count.
	count := uint64(tree.Count())
	scale := float64(items[len(items)-1].weight) / float64(count)
	s.values.AddDrawn(origin, count, count, func(rank uint64) types.Value {
		scaled := int64(math.Floor(float64(rank) * scale))
		return items[sort.Search(len(items)-1, func(i int) bool { return items[i].weight > scaled })].value
	})
	s.slack.cover(tree)
	if tree.Slack() == 0 {
		s.extent.add(items[0].value)
		s.extent.add(items[len(items)-1].value)
		return nil
	}
	return s.extent.coverBounds(tree, s.ctx.Spec.Input)
}

func (s *sample) merge(peer sketch) error {
	other := peer.(*sample)
	s.values.Merge(other.values)
	s.extent.merge(other.extent)
	s.slack = max(s.slack, other.slack)
	return nil
}

func (s *sample) exact() bool { return s.values.Complete() && s.slack == 0 }

func (s *sample) shrink(budgetBits int) {
	if budgetBits > 0 && bitsOf(s.write) > budgetBits {
		left := budgetBits - bitsOf(s.slack.write)
		s.values.Fit(left-s.extent.fit(left, s.codec()), s.codec())
	}
}

func (s *sample) write(w *coding.Writer) {
	s.slack.write(w)
	if s.values.Write(w, s.codec()); !s.exact() {
		s.extent.write(w, s.codec())
	}
}

func (s *sample) read(r *coding.Reader) {
	s.slack.read(r)
	if s.values.Read(r, s.codec()); s.exact() {
		s.extent = extentOf(s.values.Values())
	} else {
		s.extent.read(r, s.codec())
	}
}

func (s *sample) answer(q summary.Question) (summary.Answer, error) {
	return drawn{
		ctx: s.ctx, sorted: slices.SortedFunc(slices.Values(s.values.Values()), types.Compare),
		complete: s.values.Complete(), extent: s.extent, slack: float64(s.slack),
		population: func(confidence float64) estimate {
			value, lower, upper := s.values.Population(confidence)
			return estimate{value, lower, upper}
		},
	}.answer(q)
}
