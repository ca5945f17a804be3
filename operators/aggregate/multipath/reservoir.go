package multipath

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/keyed"
	"github.com/rootward/rootward/sketch/uniform"
	"github.com/rootward/rootward/types"
)

// reservoir is the uniform sample of a tree.
type reservoir struct {
	ctx    *summary.Context
	values *uniform.Reservoir[types.Value]
	extent extent
}

func newReservoir(ctx *summary.Context) summary.Summary {
	seed := keyed.Hash(ctx.Seed, uint64(ctx.Place.Mote))
	return &reservoir{ctx: ctx, values: uniform.NewReservoir[types.Value](sampleSize(ctx.Spec), seed)}
}

func reservoirBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	return capped(spec, 1+exact.List.Bytes(spec, min(readings, float64(sampleSize(spec))), place))
}

func (s *reservoir) codec() valueCodec { return valueCodec{s.ctx.Spec.Input} }

func (s *reservoir) Add(v types.Value) error {
	s.values.Add(v)
	s.extent.add(v)
	return nil
}

func (s *reservoir) Merge(peer summary.Summary) error {
	other, ok := peer.(*reservoir)
	if !ok {
		return mismatch(peer)
	}
	s.values.Merge(other.values)
	s.extent.merge(other.extent)
	return nil
}

func (s *reservoir) Shrink() {
	if budgetBits := 8 * s.ctx.Spec.MaxBytes; budgetBits > 0 && 8*len(s.Encode(nil)) > budgetBits {
		s.values.Fit(budgetBits-s.extent.fit(budgetBits, s.codec()), s.codec())
	}
}

func (s *reservoir) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if s.values.Write(&w, s.codec()); !s.values.Complete() {
		s.extent.write(&w, s.codec())
	}
	return w.Bytes()
}

func (s *reservoir) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	if s.values.Read(&r, s.codec()); s.values.Complete() {
		s.extent = extentOf(s.values.Values())
	} else {
		s.extent.read(&r, s.codec())
	}
	return r.Rest()
}

func (s *reservoir) Answer(q summary.Question) (summary.Answer, error) {
	return drawn{
		ctx: s.ctx, sorted: slices.SortedFunc(slices.Values(s.values.Values()), types.Compare),
		complete: s.values.Complete(), extent: s.extent,
		population: func(float64) estimate { return exactly(float64(s.values.Population())) },
	}.answer(q)
}

func (s *reservoir) SizeBytes() int {
	const bytesPerValue = 24
	return bytesPerValue * (4 + len(s.values.Values()))
}
