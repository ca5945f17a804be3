package multipath

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// A synopsis is the summary that travels by many paths: a list, or else a sketch.
type synopsis struct {
	ctx *summary.Context
	// design is nil if the synopsis is always a list.
	design       *design
	alwaysSketch bool
	list         list
	sketch       sketch
	// direct holds what was converted at the base station. It came by one path alone, so it is
	// in no sketch and can stay exact. That is why tributaries that reach the base lower the error.
	direct list
}

func (s *synopsis) Add(types.Value) error {
	return types.Errorf(types.InternalError, "a multipath summary takes readings only by conversion")
}

func (s *synopsis) Convert(tree summary.Summary, origin uint64) error {
	switch {
	case s.ctx.Place.Depth == 0 && s.design != nil && s.design.addsExactly:
		s.direct.add(s.ctx, tree, origin)
	case s.sketch != nil:
		return s.sketch.convert(tree, origin)
	default:
		s.list.add(s.ctx, tree, origin)
	}
	return nil
}

func (s *synopsis) Merge(peer summary.Summary) error {
	other, ok := peer.(*synopsis)
	if !ok || other.design != s.design {
		return mismatch(peer)
	}
	s.direct.merge(other.direct)
	switch {
	case s.sketch != nil && other.sketch != nil:
		return s.sketch.merge(other.sketch)
	case s.sketch != nil:
		return other.list.each(s.ctx, s.sketch.convert)
	case other.sketch != nil:
		own := s.list
		s.list, s.sketch = nil, other.sketch
		return own.each(s.ctx, s.sketch.convert)
	}
	s.list.merge(other.list)
	return nil
}

func (s *synopsis) Shrink() {
	if s.design == nil {
		return
	}
	if s.Merge(&synopsis{design: s.design, list: s.direct}) == nil {
		s.direct = nil
	}
	// Sizes leave out the bit that marks a sketch.
	budgetBits := max(8*s.design.budgetBytes(s.ctx)-1, 0)
	if s.sketch != nil {
		s.sketch.shrink(budgetBits)
		return
	}
	listBits := 8*len(s.Encode(nil)) - 1
	switch {
	case budgetBits > 0 && listBits <= budgetBits:
	case budgetBits > 0:
		s.sketchUnless(budgetBits, func(sketch) bool { return false })
	case float64(listBits) > 8*s.design.rivalBytes(s.ctx.Spec):
		s.sketchUnless(0, func(rival sketch) bool { return bitsOf(rival.write) >= listBits })
	}
}

// sketchUnless replaces the list with its sketch, if there can be one and it is not refused.
func (s *synopsis) sketchUnless(budgetBits int, refuse func(sketch) bool) {
	if s.design.check(s.ctx.Spec) != nil {
		return
	}
	rival := s.design.new(s.ctx)
	if s.list.each(s.ctx, rival.convert) != nil {
		return
	}
	if rival.shrink(budgetBits); !refuse(rival) {
		s.list, s.sketch = nil, rival
	}
}

// Encode writes 1 and a sketch, or 00 and a list. Before either may come 01 and the direct list.
func (s *synopsis) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if len(s.direct) > 0 {
		w.Bool(false)
		w.Bool(true)
		w = coding.NewWriter(s.direct.finish(&w))
	}
	if w.Bool(s.sketch != nil); s.sketch != nil {
		s.sketch.write(&w)
		return w.Bytes()
	}
	w.Bool(false)
	return s.list.finish(&w)
}

func (s *synopsis) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	isSketch := r.Bool()
	isDirect := !isSketch && r.Bool()
	switch {
	case !isSketch && !isDirect && !s.alwaysSketch:
		return s.list.decode(s.ctx, &r)
	case isSketch && s.design != nil:
		s.sketch = s.design.new(s.ctx)
		s.sketch.read(&r)
		return r.Rest()
	case isDirect && s.design != nil && s.design.addsExactly && s.direct == nil:
		rest, err := s.direct.decode(s.ctx, &r)
		if err != nil {
			return nil, err
		}
		return s.Decode(rest)
	}
	return nil, coding.ErrCorrupt
}

func (s *synopsis) Answer(q summary.Question) (summary.Answer, error) {
	listed := s.list
	listed.merge(s.direct)
	whole, err := listed.whole(s.ctx)
	if err != nil {
		return summary.Answer{}, err
	}
	switch sketch := s.sketch.(type) {
	case nil:
		return whole.Answer(q)
	case *totals:
		all, err := sketch.plus(whole)
		if err != nil {
			return summary.Answer{}, err
		}
		return all.answer(q)
	}
	return s.sketch.answer(q)
}

func (s *synopsis) Reset() {
	if s.list, s.direct, s.sketch = nil, nil, nil; s.alwaysSketch {
		s.sketch = s.design.new(s.ctx)
	}
}

func bitsOf(write func(*coding.Writer)) int {
	var w coding.Writer
	write(&w)
	return w.BitLen()
}

func mismatch(s summary.Summary) error {
	return types.Errorf(types.InternalError, "a multipath summary cannot take a %T", s)
}

// SizeBytes estimates the memory of a sketch from its encoded size.
func (s *synopsis) SizeBytes() int {
	const bytesPerEntry, memoryPerEncodedByte = 32, 8
	size := 0
	if s.sketch != nil {
		size = memoryPerEncodedByte * bitsOf(s.sketch.write) / 8
	}
	for _, l := range []list{s.list, s.direct} {
		for _, entry := range l {
			size += bytesPerEntry + len(entry.encoded)
		}
	}
	return size
}
