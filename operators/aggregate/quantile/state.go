// Package quantile answers quantiles, ranks, ranges and histograms on trees, with the sketches
// of the packages under sketch/. Each of its kinds is one method.
//
// Values become int64 keys. That loses nothing, except that a numeric is kept to the 15 or more
// digits of a float and without its scale, and an interval only by its length. It is not a
// public API.
package quantile

import (
	"iter"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/rank"
	"github.com/rootward/rootward/types"
)

// sketch is one method's summary of keys, in one wave.
type sketch interface {
	Add(key int64)
	Count() int64
	Append(dst []byte) []byte
	Decode(src []byte) (rest []byte, err error)
	Table() rank.Table
	SizeBytes() int
	// merge adds a sketch of the same method and wave. It reports false for any other.
	merge(peer sketch) bool
	shrink(ctx *summary.Context)
}

// mergeWith calls add with peer, if peer is an S.
func mergeWith[S sketch](peer sketch, add func(S)) bool {
	same, ok := peer.(S)
	if ok {
		add(same)
	}
	return ok
}

// state is a sketch of the keys of SQL values.
type state struct {
	ctx     *summary.Context
	sketch  sketch
	rounded bool // whether some numeric had more digits than its key
}

// maxReadings keeps sums of counts far from overflow.
const maxReadings = 1 << 48

func (s *state) Add(v types.Value) error {
	switch v.Kind() {
	case types.KindFloat:
		s.sketch.Add(coding.Key(v.Float()))
	case types.KindInt:
		s.sketch.Add(v.Int())
	default:
		key, exact, err := keyOf(v)
		if err != nil {
			return err
		}
		s.rounded = s.rounded || !exact
		s.sketch.Add(key)
	}
	return nil
}

func (s *state) AddAll(values []types.Value) error {
	h, halves := s.sketch.(halver)
	for _, v := range values {
		if halves && v.Kind() == types.KindFloat {
			h.Add(coding.Key(v.Float()))
		} else if !v.IsNull() {
			if err := s.Add(v); err != nil {
				return err
			}
		}
	}
	return nil
}

// stateOf returns the state of one of this package's summaries, or nil.
func stateOf(s summary.Summary) *state {
	switch s := s.(type) {
	case *state:
		return s
	case *reusable:
		return &s.state
	}
	return nil
}

func (s *state) Merge(peer summary.Summary) error {
	other := stateOf(peer)
	if other != nil && s.Count()+other.Count() > maxReadings {
		return types.Errorf(types.ProgramLimitExceeded, "a summary cannot hold more than %d readings", int64(maxReadings))
	}
	if other == nil || !s.sketch.merge(other.sketch) {
		return types.Errorf(types.InternalError, "summaries of different methods or waves cannot be merged")
	}
	s.rounded = s.rounded || other.rounded
	return nil
}

func (s *state) Shrink() {
	if s.ctx.Place.Depth > 0 { // the base station's own mote sends by wire
		s.sketch.shrink(s.ctx)
	}
}

func (s *state) Encode(dst []byte) []byte {
	if s.ctx.Spec.Input == types.Numeric {
		w := coding.NewWriter(dst)
		w.Bool(s.rounded)
		dst = w.Bytes()
	}
	return s.sketch.Append(dst)
}

func (s *state) Decode(src []byte) (rest []byte, err error) {
	if s.ctx.Spec.Input == types.Numeric {
		r := coding.NewReader(src)
		s.rounded = r.Bool()
		if src, err = r.Rest(); err != nil {
			return nil, err
		}
	}
	return s.sketch.Decode(src)
}

func (s *state) SizeBytes() int { return 128 + s.sketch.SizeBytes() }

func (s *state) Count() int64 { return s.sketch.Count() }

func (s *state) Items() iter.Seq2[types.Value, int64] {
	return func(yield func(types.Value, int64) bool) {
		var before int64
		for _, step := range s.sketch.Table() {
			if step.Estimate > before && !yield(valueOf(s.ctx.Spec.Input, step.Key), step.Estimate-before) {
				return
			}
			before = step.Estimate
		}
	}
}

func (s *state) Slack() float64 { return float64(s.sketch.Table().Doubt()) }

// privateSeed returns a seed that differs from mote to mote and from wave to wave.
func privateSeed(ctx *summary.Context) uint64 {
	x := ctx.Seed + (uint64(ctx.Wave)<<32|uint64(ctx.Place.Mote))*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
