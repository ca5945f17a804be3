package aggregate

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// rankCounter finds the ranks of a few values in a stream.
type rankCounter struct {
	values []types.Value // rising
	keys   []int64       // of the values, if they have keys
	// cells[2i] counts what lies between values i-1 and i, and cells[2i+1] what equals value i.
	cells []int64
}

func newRankCounter(t types.Type, values []types.Value) *rankCounter {
	values = slices.DeleteFunc(slices.Clone(values), types.Value.IsNull)
	slices.SortFunc(values, types.Compare)
	c := &rankCounter{values: values, cells: make([]int64, 2*len(values)+1)}
	if _, keyed := summary.DomainOf(t); keyed {
		for _, v := range values {
			c.keys = append(c.keys, summary.KeyOf(v))
		}
	}
	return c
}

func (c *rankCounter) add(v types.Value) { c.cells[c.cellOf(v)]++ }

func (c *rankCounter) cellOf(v types.Value) int {
	var i int
	var equal bool
	if c.keys != nil {
		i, equal = slices.BinarySearch(c.keys, summary.KeyOf(v))
	} else {
		i, equal = slices.BinarySearchFunc(c.values, v, types.Compare)
	}
	if equal {
		return 2*i + 1
	}
	return 2 * i
}

// counts returns how much of the stream is less than one of the values, and how much is at most it.
func (c *rankCounter) counts(v types.Value) (below, atMost int64) {
	cell := c.cellOf(v)
	for _, count := range c.cells[:cell] {
		below += count
	}
	return below, below + c.cells[cell]
}

// selectorCells is how many counters a selector shares among its ranges in one pass.
const selectorCells = 1 << 22

// selector finds the keys of some ranks in a stream that can be read again. The first pass finds
// the least and greatest key. Each later one counts keys in equal parts of the ranges that hold
// the ranks, and keeps the parts that do.
type selector struct {
	least, greatest int64
	ranges          []keyRange // rising and disjoint; nil in the first pass
}

type keyRange struct {
	from, to int64 // inclusive
	below    int64 // how many keys are less than from
	shift    int   // a part holds 1<<shift keys
	counts   []int64
}

func newSelector() *selector { return &selector{least: math.MaxInt64, greatest: math.MinInt64} }

func (s *selector) narrowing() bool { return s.ranges != nil }

func (s *selector) add(key int64) {
	if !s.narrowing() {
		s.least, s.greatest = min(s.least, key), max(s.greatest, key)
		return
	}
	i := sort.Search(len(s.ranges), func(i int) bool { return s.ranges[i].to >= key })
	if i < len(s.ranges) && s.ranges[i].from <= key {
		r := &s.ranges[i]
		r.counts[uint64(key-r.from)>>r.shift]++
	}
}

// endPass narrows the ranges around the ranks, which rise, and reports whether any holds several keys.
func (s *selector) endPass(ranks []int64) (again bool) {
	if s.narrowing() {
		s.ranges = s.narrow(ranks)
	} else {
		s.ranges = []keyRange{{from: s.least, to: s.greatest}}
	}
	partBits := max(bits.Len(uint(selectorCells/max(len(s.ranges), 1)))-1, 1)
	for i := range s.ranges {
		r := &s.ranges[i]
		width := uint64(r.to - r.from)
		r.shift = max(bits.Len64(width)-partBits, 0)
		r.counts = make([]int64, width>>r.shift+1)
		again = again || width > 0
	}
	return again
}

func (s *selector) narrow(ranks []int64) []keyRange {
	parts := []keyRange{}
	for _, r := range s.ranges {
		below := r.below
		for i, count := range r.counts {
			if len(ranks) > 0 && ranks[0] <= below+count {
				from := r.from + int64(i)<<r.shift
				parts = append(parts, keyRange{from: from, to: from + int64(min(1<<r.shift-1, uint64(r.to-from))), below: below})
			}
			for below += count; len(ranks) > 0 && ranks[0] <= below; {
				ranks = ranks[1:]
			}
		}
	}
	return parts
}

// key returns the key of one of the ranks, after the last pass.
func (s *selector) key(rank int64) int64 {
	return s.ranges[sort.Search(len(s.ranges), func(i int) bool { return s.ranges[i].below >= rank })-1].from
}
