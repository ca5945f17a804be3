package multipath

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// A sketch is an approximate, duplicate-insensitive summary of tree summaries.
type sketch interface {
	convert(tree summary.Summary, origin uint64) error
	// merge takes a sketch of the same design.
	merge(peer sketch) error
	// shrink readies the sketch for sending, in at most budgetBits unless that is 0.
	shrink(budgetBits int)
	write(w *coding.Writer)
	read(r *coding.Reader)
	answer(q summary.Question) (summary.Answer, error)
}

// A design makes and describes one sort of sketch.
type design struct {
	check func(spec *summary.Spec) error
	new   func(ctx *summary.Context) sketch
	bytes func(spec *summary.Spec, readings float64) float64
	// rivalBytes is the length from which a list is worth comparing with the sketch.
	rivalBytes func(spec *summary.Spec) float64
	// budgetBytes is the part of Spec.MaxBytes that this wave may use.
	budgetBytes func(ctx *summary.Context) int
	newDriver   func(spec *summary.Spec) summary.Driver
}

func wholeBudget(ctx *summary.Context) int { return ctx.Spec.MaxBytes }

// A synopsis is the summary that travels by many paths: a list, or else a sketch.
type synopsis struct {
	ctx *summary.Context
	// design is nil if the synopsis is always a list.
	design       *design
	alwaysSketch bool
	list         list
	sketch       sketch
}

// mayBeEither reports whether the encoding starts with a bit that tells a sketch from a list.
func (s *synopsis) mayBeEither() bool { return s.design != nil && !s.alwaysSketch }

func (s *synopsis) Add(types.Value) error {
	return types.Errorf(types.InternalError, "a multipath summary takes readings only by conversion")
}

func (s *synopsis) Convert(tree summary.Summary, origin uint64) error {
	if s.sketch != nil {
		return s.sketch.convert(tree, origin)
	}
	s.list.add(s.ctx, tree, origin)
	return nil
}

func (s *synopsis) Merge(peer summary.Summary) error {
	other, ok := peer.(*synopsis)
	switch {
	case !ok || other.design != s.design:
		return mismatch(peer)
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
	budgetBits := 8 * s.design.budgetBytes(s.ctx)
	if budgetBits > 0 && s.mayBeEither() {
		budgetBits--
	}
	if s.sketch != nil {
		s.sketch.shrink(budgetBits)
		return
	}
	// The list is padded to whole bytes after the bit that marks it.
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

func (s *synopsis) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if s.mayBeEither() {
		w.Bool(s.sketch != nil)
	}
	if s.sketch == nil {
		return s.list.finish(&w)
	}
	s.sketch.write(&w)
	return w.Bytes()
}

func (s *synopsis) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	if s.mayBeEither() && r.Bool() {
		s.sketch = s.design.new(s.ctx)
	}
	if s.sketch == nil {
		return s.list.decode(s.ctx, &r)
	}
	s.sketch.read(&r)
	return r.Rest()
}

func (s *synopsis) Answer(q summary.Question) (summary.Answer, error) {
	if s.sketch != nil {
		return s.sketch.answer(q)
	}
	whole, err := s.list.whole(s.ctx)
	if err != nil {
		return summary.Answer{}, err
	}
	return whole.Answer(q)
}

func (s *synopsis) Reset() {
	if s.list, s.sketch = nil, nil; s.alwaysSketch {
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

// checkBudget refuses a byte limit below what a summary needs at the least.
func checkBudget(spec *summary.Spec, minBytes int) error {
	if spec.MaxBytes == 0 || spec.MaxBytes >= minBytes {
		return nil
	}
	return types.Errorf(types.InvalidParameterValue, "max_bytes = %d is too small for this method", spec.MaxBytes).
		WithHint("Allow at least %d bytes.", minBytes)
}

// capped returns an estimated size, or the byte limit if that is less.
func capped(spec *summary.Spec, bytes float64) float64 {
	if spec.MaxBytes > 0 {
		return min(bytes, float64(spec.MaxBytes))
	}
	return bytes
}
