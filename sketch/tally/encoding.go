package tally

import (
	"math"
	"math/bits"
	"sort"

	"github.com/rootward/rootward/sketch/coding"
)

const (
	// MinBytes is the smallest budget that Fit always meets.
	MinBytes = 8

	// bitsPerBitmap is the entropy of a row, and bitsDeviation its spread for one bitmap.
	bitsPerBitmap = 4.70
	bitsDeviation = 2.6
	// headerBits is the usual cost of the level, the flags and the ends of the code.
	headerBits = 16

	// maxOctaves bounds the level: no float is that large or small.
	maxOctaves = 1200
	// maxSpanOctaves bounds the distance from the first clear cell to the last set one.
	maxSpanOctaves = 96
)

// ExpectedBytes returns the usual encoded size of a sketch that is not empty.
func ExpectedBytes(bitmaps int) float64 { return (bitsPerBitmap*float64(bitmaps) + headerBits) / 8 }

// BitmapsForBytes returns the most bitmaps with which about nine sketches in ten take at most
// budgetBytes as they are. Fit takes care of the others.
func BitmapsForBytes(budgetBytes int) int {
	return MinBitmaps + sort.Search(MaxBitmaps-MinBitmaps, func(i int) bool {
		bitmaps := MinBitmaps + i + 1
		return ExpectedBytes(bitmaps)+1.3*bitsDeviation*math.Sqrt(float64(bitmaps))/8 > float64(budgetBytes)
	})
}

// Write writes the sketch in a form that marks its own end.
func (s *Sketch) Write(w *coding.Writer) {
	if w.Bool(s.filled); !s.filled {
		return
	}
	m := s.model()
	first, last := s.span()
	usualLast, spreadBits := m.usualLast()
	w.Gamma(uint64(s.folds))
	w.Rice(coding.Zigzag(int64(m.level)), 6)
	w.Rice(coding.Zigzag(int64(last-usualLast)), spreadBits)
	if w.Bool(first != m.usualFirst()); first != m.usualFirst() {
		w.Rice(coding.Zigzag(int64(first-m.usualFirst())), spreadBits)
	}
	e := encoder{interval: wholeInterval(), w: w}
	m.chances(first, last, func(cell int, chanceClear uint16) { e.encode(s.cells.has(cell), chanceClear) })
	e.finish()
}

// Read replaces the sketch with one that Write wrote, or makes r fail and leaves it empty.
// The memory that it takes is bounded by the number of bitmaps, whatever the input says.
func (s *Sketch) Read(r *coding.Reader) {
	*s = *New(s.bitmaps, s.seed)
	if !r.Bool() {
		return
	}
	signed := func(k uint, limit int) int { return int(coding.Unzigzag(r.AtMost(r.Rice(k), 2*uint64(limit)))) }
	m := model{bitmaps: s.bitmaps, folds: int(r.AtMost(r.Gamma(), uint64(s.maxFolds())))}
	m.level = signed(6, maxOctaves*levelsPerOctave)
	maxSpan := maxSpanOctaves * s.bitmaps >> m.folds
	last, spreadBits := m.usualLast()
	last += signed(spreadBits, maxSpan)
	first, forgotten := m.usualFirst(), none
	if r.Bool() {
		first += signed(spreadBits, maxSpan)
		forgotten = first
	}
	if first > last || last-first > maxSpan {
		r.Fail(coding.ErrCorrupt)
	}
	if r.Err() != nil {
		return
	}
	cells, d := rowSetBelow(first), newDecoder(r)
	m.chances(first, last, func(cell int, chanceClear uint16) {
		if d.decode(chanceClear) {
			cells.set(cell)
		}
	})
	cells.set(last)
	d.finish()
	read := Sketch{bitmaps: s.bitmaps, seed: s.seed, filled: true, cells: cells, folds: m.folds, forgotten: forgotten}
	if read.model() != m {
		r.Fail(coding.ErrCorrupt)
	}
	if r.Err() == nil {
		*s = read
	}
}

func (s *Sketch) maxFolds() int { return bits.Len(uint(s.bitmaps/MinBitmaps)) - 1 }

// Bits returns the length of what Write writes.
func (s *Sketch) Bits() int {
	w := coding.NewWriter(make([]byte, 0, s.bitmaps+MinBytes))
	s.Write(&w)
	return w.BitLen()
}

// Fit gives up accuracy until Write takes at most budgetBits, and Bounds widen to match.
// If the sketch has far too many bitmaps for the budget, it halves them. If it is merely
// longer than usual, it forgets the commonest cells. Both carry over to all that merge it.
func (s *Sketch) Fit(budgetBits int) {
	if !s.filled {
		return
	}
	const tolerance = 1.2
	for s.folds < s.maxFolds() && 8*ExpectedBytes(s.bitmaps>>s.folds) > tolerance*float64(budgetBits) {
		s.fold()
	}
	if s.Bits() <= budgetBits {
		return
	}
	first, last := s.span()
	s.forget(first + sort.Search(last-first, func(i int) bool {
		candidate := s.Clone()
		candidate.forget(first + i)
		return candidate.Bits() <= budgetBits
	}))
}

func (s *Sketch) forget(before int) {
	s.forgotten = before
	s.cells.setBelow(before)
}
