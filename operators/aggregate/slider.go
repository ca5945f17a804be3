package aggregate

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Slider answers a call about ranks over a set that values enter and leave, as
// those of a window's frame do. All values must be known from the start. Each
// step then takes logarithmic time.
type Slider struct {
	call   *Call
	sorted []types.Value
	// present is a Fenwick tree: entry i counts the values at the places from i-(i&-i) up to i.
	present []int64
	count   int64
}

// Slides reports whether a [Slider] can answer the call.
func (c *Call) Slides() bool {
	ask := c.Ask()
	return (ask == summary.AskQuantile || ask == summary.AskRank || ask == summary.AskRangeCount) && c.Input().Type().Ordered()
}

// NewSlider returns an empty set for the given values, none of them NULL. It keeps the call and the list.
func NewSlider(call *Call, values []types.Value) *Slider {
	slices.SortStableFunc(values, types.Compare)
	return &Slider{call: call, sorted: values, present: make([]int64, len(values)+1)}
}

// Move adds n copies of one of the values, or takes them away if n is negative.
func (s *Slider) Move(v types.Value, n int64) {
	s.count += n
	for i := s.place(v, false) + 1; i < len(s.present); i += i & -i {
		s.present[i] += n
	}
}

// place returns the first place after the values that are less than v, or also those equal to it.
func (s *Slider) place(v types.Value, orEqual bool) int {
	return sort.Search(len(s.sorted), func(i int) bool {
		order := types.Compare(s.sorted[i], v)
		return order > 0 || order == 0 && !orEqual
	})
}

func (s *Slider) below(v types.Value, orEqual bool) (n int64) {
	for i := s.place(v, orEqual); i > 0; i -= i & -i {
		n += s.present[i]
	}
	return n
}

// at returns the value of a rank, counted from 1.
func (s *Slider) at(rank int64) types.Value {
	place := 0
	for step := 1 << bits.Len(uint(len(s.sorted))); step > 0; step /= 2 {
		if next := place + step; next < len(s.present) && s.present[next] < rank {
			place, rank = next, rank-s.present[next]
		}
	}
	return s.sorted[place]
}

// Result returns the call's facet over the values that are now in the set.
func (s *Slider) Result(env *expr.Env) (types.Value, error) {
	if err := s.call.checkExact(env); err != nil {
		return types.Null, err
	}
	q, ok, err := s.call.Question(env)
	var v types.Value
	switch {
	case !ok:
		return types.Null, err
	case q.Ask == summary.AskRangeCount:
		v = types.NewInt(max(s.below(q.Args[1], true)-s.below(q.Args[0], false), 0))
	case s.count == 0:
	case q.Ask == summary.AskRank:
		v = types.NewFloat(float64(s.below(q.Args[0], true)) / float64(s.count))
	default:
		v = summary.MapFractions(q.Args[0], func(p float64) types.Value { return s.at(summary.Rank(p, s.count)) })
	}
	return s.call.Facet.Of(summary.Exactly(v)), nil
}
