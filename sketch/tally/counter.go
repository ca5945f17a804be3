package tally

import (
	"cmp"
	"math"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
)

// A Counter adds up the counts of distinct keys. It lists them, and is exact, for as long as
// that takes less room than a Sketch. Small keys that lie close together take the least.
type Counter struct {
	// entries[:settled] rise by key, without repeats. There are none once sketch has weight.
	entries []entry
	settled int
	sketch  Sketch
}

type entry struct {
	key   int64
	count uint64
}

// NewCounter returns a counter at zero.
func NewCounter(bitmaps int, seed uint64) *Counter { return &Counter{sketch: *New(bitmaps, seed)} }

// Exact reports whether Estimate is the true sum.
func (c *Counter) Exact() bool { return c.sketch.Empty() }

// Add counts count for key, unless the counter has that key already.
func (c *Counter) Add(key, count uint64) {
	switch {
	case count == 0:
	case !c.Exact():
		c.sketch.Add(key, float64(count))
	default:
		c.entries = append(c.entries, entry{int64(key), count})
		// No key takes less than a bit, so a list this long cannot be the smaller.
		if most := c.sketchBits(); len(c.entries) > 2*most {
			if c.settle(); len(c.entries) > most {
				c.estimateFromNowOn()
			}
		}
	}
}

// Merge adds the keys of other. Keys that both have count once.
func (c *Counter) Merge(other *Counter) {
	if !other.Exact() {
		c.sketch.Merge(&other.sketch)
		c.estimateFromNowOn()
	}
	for _, e := range other.entries {
		c.Add(uint64(e.key), e.count)
	}
}

func (c *Counter) sketchBits() int { return int(8 * ExpectedBytes(c.sketch.bitmaps)) }

func (c *Counter) settle() {
	if c.settled == len(c.entries) {
		return
	}
	slices.SortFunc(c.entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(b.count, a.count))
	})
	c.entries = slices.CompactFunc(c.entries, func(a, b entry) bool { return a.key == b.key })
	c.settled = len(c.entries)
}

func (c *Counter) estimateFromNowOn() {
	for _, e := range c.entries {
		c.sketch.Add(uint64(e.key), float64(e.count))
	}
	c.entries, c.settled = nil, 0
}

// Shrink turns the list into a sketch if that is smaller. Call it before sending.
func (c *Counter) Shrink() {
	if c.Exact() && c.Bits() > c.sketchBits() {
		c.estimateFromNowOn()
	}
}

// Fit gives up what it must for Write to take at most budgetBits. See [Sketch.Fit].
func (c *Counter) Fit(budgetBits int) {
	if c.Exact() && c.Bits() > budgetBits {
		c.estimateFromNowOn()
	}
	c.sketch.Fit(budgetBits)
}

// Estimate returns the sum of the counts.
func (c *Counter) Estimate() float64 {
	c.settle()
	sum := c.sketch.Estimate()
	for _, e := range c.entries {
		sum += float64(e.count)
	}
	return sum
}

// Bounds returns an interval that holds the sum with at least the given probability.
func (c *Counter) Bounds(confidence float64) (lower, upper float64) {
	if c.Exact() {
		sum := c.Estimate()
		return sum, sum
	}
	return c.sketch.Bounds(confidence)
}

// Clone returns an independent copy.
func (c *Counter) Clone() *Counter {
	return &Counter{slices.Clone(c.entries), c.settled, *c.sketch.Clone()}
}

// Write writes the counter in a form that marks its own end.
func (c *Counter) Write(w *coding.Writer) {
	if c.sketch.Write(w); !c.Exact() {
		return
	}
	c.settle()
	keys, weighted := make([]int64, len(c.entries)), false
	for i, e := range c.entries {
		keys[i], weighted = e.key, weighted || e.count > 1
	}
	w.Rising(keys)
	if w.Bool(weighted); weighted {
		var counts coding.Series
		for _, e := range c.entries {
			w.Next(&counts, e.count-1)
		}
	}
}

// Read replaces the counter with one that Write wrote, or makes r fail.
func (c *Counter) Read(r *coding.Reader) {
	c.entries, c.settled = nil, 0
	if c.sketch.Read(r); !c.Exact() {
		return
	}
	keys, weighted := r.Rising(), r.Bool()
	var counts coding.Series
	c.entries, c.settled = make([]entry, len(keys)), len(keys)
	for i, key := range keys {
		c.entries[i] = entry{key, 1}
		if weighted {
			c.entries[i].count += r.AtMost(r.Next(&counts), math.MaxUint64-1)
		}
	}
}

// Bits returns the length of what Write writes.
func (c *Counter) Bits() int {
	var w coding.Writer
	c.Write(&w)
	return w.BitLen()
}

// Append appends the counter to dst, in whole bytes.
func (c *Counter) Append(dst []byte) []byte {
	w := coding.NewWriter(dst)
	c.Write(&w)
	return w.Bytes()
}

// Decode replaces the counter with the one at the front of src, and returns the bytes after it.
func (c *Counter) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	c.Read(&r)
	return r.Rest()
}
