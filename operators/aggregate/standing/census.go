package standing

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// maxCount keeps sums of counts far from overflow.
const maxCount = 1 << 48

// census counts readings by where they lie among the cuts.
type census struct {
	kind types.Kind
	cuts []int64
	// cells[2i] counts the readings between cuts i-1 and i, and cells[2i+1] those on cut i.
	cells []int64
}

// mark is a value whose rank is known.
type mark struct {
	key           int64
	below, atMost int64
}

// miss returns by how many ranks the mark lies above those from first to last, or below them if negative.
func (m mark) miss(first, last int64) int64 {
	if m.atMost < first {
		return m.atMost - first
	}
	return max(m.below+1-last, 0)
}

func (c *census) reset(kind types.Kind, cuts []int64) {
	c.kind, c.cuts = kind, cuts
	c.cells = slices.Grow(c.cells[:0], 2*len(cuts)+1)[:2*len(cuts)+1]
	clear(c.cells)
}

func (c *census) Add(v types.Value) error {
	if i, on := slices.BinarySearch(c.cuts, summary.KeyOf(v)); on {
		c.cells[2*i+1]++
	} else {
		c.cells[2*i]++
	}
	return nil
}

func (c *census) Merge(peer summary.Summary) error {
	for i, count := range peer.(*census).cells {
		if c.cells[i] += count; c.cells[i] > maxCount {
			return coding.ErrCorrupt
		}
	}
	return nil
}

func (c *census) Shrink() {}

func (c *census) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	for _, count := range c.cells {
		w.Delta(uint64(count))
	}
	return w.Bytes()
}

func (c *census) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	for i := range c.cells {
		c.cells[i] = int64(r.AtMost(r.Delta(), maxCount))
	}
	return r.Rest()
}

// marks returns the cuts with their ranks, and the number of readings.
func (c *census) marks() ([]mark, int64) {
	marks, n := make([]mark, len(c.cuts)), c.cells[0]
	for i, key := range c.cuts {
		marks[i] = mark{key: key, below: n, atMost: n + c.cells[2*i+1]}
		n = marks[i].atMost + c.cells[2*i+2]
	}
	return marks, n
}

// Answer serves the questions that the driver was told to expect.
func (c *census) Answer(q summary.Question) (summary.Answer, error) {
	marks, n := c.marks()
	if q.Ask == summary.AskQuantile {
		return c.quantiles(q.Args[0], marks, n), nil
	}
	var edges []mark
	for _, arg := range q.Args {
		i, found := slices.BinarySearch(c.cuts, summary.KeyOf(arg))
		if !found {
			return summary.Answer{}, summary.Unanswerable(q)
		}
		edges = append(edges, marks[i])
	}
	switch {
	case q.Ask == summary.AskRangeCount:
		return summary.Exactly(types.NewInt(max(edges[1].atMost-edges[0].below, 0))), nil
	case q.Ask != summary.AskRank:
		return summary.Answer{}, summary.Unanswerable(q)
	case n == 0:
		return summary.Answer{}, nil
	}
	return summary.Exactly(types.NewFloat(float64(edges[0].atMost) / float64(n))), nil
}

// quantiles answers with the cut that is nearest in rank among those within the readings' range.
// A bound is NULL if no cut lies on its side, which the driver prevents when bounds are asked for.
func (c *census) quantiles(fractions types.Value, marks []mark, n int64) (answer summary.Answer) {
	if n == 0 {
		return answer
	}
	var worst int64
	pick := func(choose func(rank int64) int) types.Value {
		return summary.MapFractions(fractions, func(p float64) types.Value {
			if i := choose(summary.Rank(p, n)); i >= 0 && i < len(marks) {
				return summary.ValueOf(c.kind, marks[i].key)
			}
			return types.Null
		})
	}
	answer.Value = pick(func(rank int64) int {
		best, least := -1, n
		for i, m := range marks {
			if miss := m.miss(rank, rank); m.miss(1, n) == 0 && max(miss, -miss) < least {
				best, least = i, max(miss, -miss)
			}
		}
		worst = max(worst, least)
		return best
	})
	answer.Lower = pick(func(rank int64) int {
		if i := slices.IndexFunc(marks, func(m mark) bool { return m.below >= rank }); i >= 0 {
			return i - 1
		}
		return len(marks) - 1
	})
	answer.Upper = pick(func(rank int64) int { return slices.IndexFunc(marks, func(m mark) bool { return m.atMost >= rank }) })
	answer.RankError = float64(worst) / float64(n)
	return answer
}
