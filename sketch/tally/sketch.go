// Package tally estimates sums and counts in a way that ignores duplicates, in close to the
// least space that a Flajolet-Martin sketch allows.
//
// A Sketch is the bits of m such bitmaps, staggered so that they form one row of cells, each
// 2^(−1/m) times as likely to be hit as the one before. The row has no first cell, so weights
// may be fractional, tiny or huge, and small sums are as accurate as large ones. It is
// arithmetic-coded in about 4.7 bits a bitmap and read by maximum likelihood, for a standard
// error of 0.65/√m. A Counter stays exact for as long as that takes less room than a Sketch.
//
// Sketches can be merged or decoded only with the bitmaps and seed that made them, and a key
// must have the same weight wherever it is added.
package tally

import (
	"math"

	"github.com/rootward/rootward/sketch/keyed"
)

// The limits on the number of bitmaps.
const (
	MinBitmaps = 4
	MaxBitmaps = 1 << 16
)

const (
	// errorOfOneBitmap is √(6·ln 2)/π, from the Fisher information of a row.
	errorOfOneBitmap = 0.6492
	// certainLoad is the expected number of hits from which a cell is set without a draw.
	certainLoad = 24
)

// BitmapsForError returns the fewest bitmaps that give a relative standard error.
// It reports false if that takes more than MaxBitmaps.
func BitmapsForError(relativeError float64) (int, bool) {
	ratio := errorOfOneBitmap / relativeError
	bitmaps := math.Ceil(ratio * ratio)
	if !(bitmaps <= MaxBitmaps) {
		return MaxBitmaps, false
	}
	return max(int(bitmaps), MinBitmaps), true
}

// A Sketch estimates the sum of the weights of distinct keys.
type Sketch struct {
	bitmaps int
	seed    uint64
	filled  bool
	cells   row
	// folds says how often Fit has joined neighbouring cells, halving the bitmaps.
	folds int
	// forgotten is the cell before which Fit has given up the row. Those cells read as set.
	forgotten int
}

// New returns an empty sketch. The number of bitmaps is brought within its limits.
func New(bitmaps int, seed uint64) *Sketch {
	return &Sketch{bitmaps: min(max(bitmaps, MinBitmaps), MaxBitmaps), seed: seed, forgotten: none}
}

// Empty reports whether no weight has been added.
func (s *Sketch) Empty() bool { return !s.filled }

// Add counts weight for key, unless the sketch has it already. A weight that is not positive
// and finite is ignored. The time it takes does not depend on the size of the weight, and
// falls to a single draw as the weight becomes a small share of the sum.
//
// A key stands for a Poisson process on the positive line whose rate is the weight, and cell
// j for the stretch from 2^(−(j+1)/m) to 2^(−j/m). Add walks the process from zero, which is
// from rare cells to common ones, and stops where all remaining cells are set.
func (s *Sketch) Add(key uint64, weight float64) {
	if !(weight > 0) || math.IsInf(weight, 1) {
		return
	}
	m, logWeight := float64(s.bitmaps), math.Log2(weight)
	certain := int(math.Floor(m*(logWeight+math.Log2(stretch(1/m)/certainLoad)))) + 1
	s.setBelow((certain-1)>>s.folds + 1)

	firstClear := s.cells.firstClear() << s.folds
	draws := keyed.NewStream(s.seed, key)
	for walked, cell := 0.0, math.MaxInt32; cell > firstClear; {
		walked -= math.Log(draws.Unit())
		cell = min(cell-1, int(math.Floor(m*(logWeight-math.Log2(walked)))))
		s.cells.set(cell >> s.folds)
		// Further hits on this cell tell nothing, and the process has no memory.
		walked = math.Exp2(logWeight - float64(cell)/m)
	}
}

// stretch returns the length of cell 0 in a row whose cells are the given octaves wide.
func stretch(octaves float64) float64 { return -math.Expm1(-octaves * math.Ln2) }

func (s *Sketch) setBelow(cell int) {
	if s.filled {
		s.cells.setBelow(cell)
	} else {
		s.cells, s.filled = rowSetBelow(cell), true
	}
}

// Merge adds the keys of other. It is commutative, associative and idempotent.
func (s *Sketch) Merge(other *Sketch) {
	if !other.filled {
		return
	}
	for s.folds < other.folds {
		s.fold()
	}
	if other.folds < s.folds {
		other = other.Clone()
		for other.folds < s.folds {
			other.fold()
		}
	}
	s.setBelow(other.cells.firstClear())
	s.cells.union(&other.cells)
	s.forgotten = max(s.forgotten, other.forgotten)
}

func (s *Sketch) fold() {
	s.folds++
	if s.filled {
		s.cells = s.cells.folded()
	}
	if s.forgotten != none {
		s.forgotten = (s.forgotten + 1) >> 1
	}
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	c.cells = s.cells.clone()
	return &c
}
