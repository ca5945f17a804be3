// Package fm counts and sums distinct items with Flajolet-Martin bitmaps, as described by
// Considine, Li, Kollios and Byers ("Approximate Aggregation Techniques for Sensor
// Databases", ICDE 2004).
//
// Items are spread over m bitmaps (PCSA), for a standard error of 0.78/√m. Merging is a
// bitwise OR, so an item that arrives by several paths counts once. Sketches can be merged or
// decoded only with the bitmaps and seed that made them. Package tally is more accurate for
// its size, but needs floating point to add an integer, which this package does not.
package fm

import (
	"math/bits"
	"slices"

	"github.com/rootward/rootward/sketch/keyed"
)

// The limits on the number of bitmaps.
const (
	MinBitmaps = 1
	MaxBitmaps = 1 << 16
)

// windowBits is the number of levels that a bitmap holds above the common run of ones.
const windowBits = 64

// A Sketch estimates the number of distinct items, or the sum of their values.
type Sketch struct {
	// spread is the number of bitmaps over which items are spread. Fit may keep fewer.
	spread int
	seed   uint64
	filled bool
	// base is the level of bit 0 of every bitmap. All levels below it are set.
	base    int
	bitmaps []uint64
}

// New returns an empty sketch. The number of bitmaps is brought within its limits.
func New(bitmaps int, seed uint64) *Sketch {
	bitmaps = min(max(bitmaps, MinBitmaps), MaxBitmaps)
	return &Sketch{spread: bitmaps, seed: seed, bitmaps: make([]uint64, bitmaps)}
}

// Empty reports whether nothing has been inserted.
func (s *Sketch) Empty() bool { return !s.filled }

// Insert counts key, unless the sketch has it already.
func (s *Sketch) Insert(key uint64) { s.InsertSum(key, 1) }

// Merge adds the items of other. It is commutative, associative and idempotent.
func (s *Sketch) Merge(other *Sketch) {
	if !other.filled {
		return
	}
	s.setBelow(other.base)
	s.bitmaps = s.bitmaps[:min(len(s.bitmaps), len(other.bitmaps))]
	for i := range s.bitmaps {
		s.bitmaps[i] |= other.bitmaps[i] >> (s.base - other.base)
	}
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	c.bitmaps = slices.Clone(s.bitmaps)
	return &c
}

// setBelow sets all levels below the given one, in every bitmap.
func (s *Sketch) setBelow(level int) {
	if !s.filled {
		s.base, s.filled = level, true
	}
	if level > s.base {
		for i := range s.bitmaps {
			s.bitmaps[i] >>= level - s.base
		}
		s.base = level
	}
}

// flip places an item that has reached a level: it climbs one more for each tail of a coin.
func (s *Sketch) flip(bitmap, level int, draws *keyed.Stream) {
	bit := level + bits.TrailingZeros64(draws.Uint64()) - s.base
	if bit >= 0 && bitmap < len(s.bitmaps) {
		s.bitmaps[bitmap] |= 1 << min(bit, windowBits-1)
	}
}
