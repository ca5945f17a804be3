// Package standing follows quantiles from epoch to epoch while most motes stay silent.
//
// The base station sends down a few values, the cuts, and motes report only how
// many readings lie below, on and above each. Those counts change only when a
// reading crosses a cut, and a mote whose report has not changed sends nothing.
// The counts prove in every epoch that a cut is within epsilon of its quantile.
// When one is not, the base station moves it, and hears only from the motes that
// it passed. The idea is that of POS (Cox, Castro and Rowstron, 2006).
//
// Where readings change too much for this to pay, motes send the summary that a
// single epoch would use. An answer from a cut need not be one of the readings.
//
// It is not a public API.
package standing

import (
	"iter"

	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// Quantiles is the standing form of [quantile.Auto]. It needs a plan that is steady.
var Quantiles = &summary.Kind{
	ID:         10,
	Method:     "auto",
	Guarantee:  quantile.Auto.Guarantee + ", in every epoch",
	Answers:    []summary.Ask{summary.AskQuantile, summary.AskRank, summary.AskRangeCount},
	Randomised: true,
	Check:      check,
	New:        newState,
	NewDriver:  newDriver,
	Bytes:      quantile.Auto.Bytes,
}

// Kinds returns the package's kinds.
func Kinds() []*summary.Kind { return []*summary.Kind{Quantiles} }

func check(spec *summary.Spec) error {
	if spec.Input != types.Float8 && spec.Input.Kind() != types.KindInt {
		return types.Errorf(types.DatatypeMismatch, "cuts cannot follow values of type %s", spec.Input)
	}
	return quantile.Auto.Check(spec)
}

// state is what a mote sends: counts between cuts, or the plain summary, as its orders say.
type state struct {
	ctx    *summary.Context
	orders orders
	census census

	plainContext summary.Context
	plain        summary.Summary
}

func newState(ctx *summary.Context) summary.Summary {
	s := &state{ctx: ctx}
	s.Reset()
	return s
}

func (s *state) Reset() {
	domain, _ := summary.DomainOf(s.ctx.Spec.Input)
	if s.orders.decode(domain, s.ctx.Params); s.counts() {
		s.census.reset(s.ctx.Spec.Input.Kind(), s.orders.keysAt(s.census.cuts[:0], domain, s.ctx.Epoch))
		return
	}
	s.plainContext = *s.ctx
	s.plainContext.Params = s.orders.plain
	if reusable, ok := s.plain.(summary.Reusable); ok {
		reusable.Reset()
	} else {
		s.plain = quantile.Auto.New(&s.plainContext)
	}
}

func (s *state) counts() bool { return len(s.orders.cuts) > 0 }

func (s *state) inner() summary.Summary {
	if s.counts() {
		return &s.census
	}
	return s.plain
}

func (s *state) Add(v types.Value) error           { return s.inner().Add(v) }
func (s *state) Merge(peer summary.Summary) error  { return s.inner().Merge(peer.(*state).inner()) }
func (s *state) Shrink()                           { s.inner().Shrink() }
func (s *state) Encode(dst []byte) []byte          { return s.inner().Encode(dst) }
func (s *state) Decode(src []byte) ([]byte, error) { return s.inner().Decode(src) }

func (s *state) Answer(q summary.Question) (summary.Answer, error) { return s.inner().Answer(q) }

// Counts between cuts hold no values, so they convert to nothing. The driver
// then sees a multipath summary, and asks again for the plain one.

func (s *state) Count() int64 {
	if s.counts() {
		return 0
	}
	return s.plain.(summary.Weighted).Count()
}

func (s *state) Items() iter.Seq2[types.Value, int64] {
	if s.counts() {
		return func(func(types.Value, int64) bool) {}
	}
	return s.plain.(summary.Weighted).Items()
}

func (s *state) Slack() float64 {
	if s.counts() {
		return 0
	}
	return s.plain.(summary.Weighted).Slack()
}
