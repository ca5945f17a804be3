package fm

import (
	"math/bits"

	"github.com/rootward/rootward/sketch/coding"
)

const (
	// MinBytes is the smallest budget that Fit always meets.
	MinBytes = 12

	// bitsPerBitmap is the measured mean cost of a bitmap, and headerBits that of the rest.
	bitsPerBitmap = 6.0
	headerBits    = 24
	// maxLevel bounds the base: no float is that large or small.
	maxLevel = 1200
)

// ExpectedBytes returns the usual encoded size of a sketch with many items to a bitmap.
func ExpectedBytes(bitmaps int) float64 { return (bitsPerBitmap*float64(bitmaps) + headerBits) / 8 }

// BitmapsForBytes returns a number of bitmaps with which few sketches exceed budgetBytes.
func BitmapsForBytes(budgetBytes int) int {
	const margin = 1.15
	bitmaps := (8*float64(budgetBytes) - headerBits) / (bitsPerBitmap * margin)
	return int(min(max(bitmaps, MinBitmaps), MaxBitmaps))
}

// Write writes the sketch in a form that marks its own end. The bitmaps are flattened, with
// the first bit of each, then the second of each, and so on. That gives long runs of ones and
// of zeros, and their lengths are written.
func (s *Sketch) Write(w *coding.Writer) {
	if w.Bool(s.filled); !s.filled {
		return
	}
	w.Gamma(uint64(s.spread - len(s.bitmaps)))
	w.Gamma(coding.Zigzag(int64(s.base)))
	runs := s.runs()
	w.Delta(uint64(len(runs) / 2))
	w.Delta(runs[0])
	for _, run := range runs[1:] {
		w.Gamma(run - 1)
	}
}

// runs returns the lengths of the runs of ones and zeros in turn. The first, which may be
// empty, and the last are of ones.
func (s *Sketch) runs() []uint64 {
	var anySet uint64
	for _, bitmap := range s.bitmaps {
		anySet |= bitmap
	}
	runs, current := []uint64{0}, uint64(1)
	for level := range bits.Len64(anySet) {
		for _, bitmap := range s.bitmaps {
			if bit := bitmap >> level & 1; bit != current {
				runs, current = append(runs, 0), bit
			}
			runs[len(runs)-1]++
		}
	}
	return runs[:len(runs)-1+int(current)]
}

// Read replaces the sketch with one that Write wrote, or makes r fail.
func (s *Sketch) Read(r *coding.Reader) {
	*s = *New(s.spread, s.seed)
	if s.filled = r.Bool(); !s.filled {
		return
	}
	s.bitmaps = s.bitmaps[r.AtMost(r.Gamma(), uint64(s.spread-1)):]
	s.base = int(coding.Unzigzag(r.AtMost(r.Gamma(), 2*maxLevel)))
	pairs := r.Count(r.Delta(), 2)

	kept := uint64(len(s.bitmaps))
	var position uint64
	advance := func(run, bit uint64) {
		for range r.AtMost(run, kept*windowBits-position) {
			s.bitmaps[position%kept] |= bit << (position / kept)
			position++
		}
	}
	advance(r.Delta(), 1)
	for range pairs {
		advance(r.Gamma()+1, 0)
		advance(r.Gamma()+1, 1)
	}
}

// Bits returns the length of what Write writes.
func (s *Sketch) Bits() int {
	var w coding.Writer
	s.Write(&w)
	return w.BitLen()
}

// Fit drops bitmaps until Write takes at most budgetBits or one is left, and Bounds widen to
// match. They are dropped as well from all sketches that merge this one.
func (s *Sketch) Fit(budgetBits int) {
	for excess := s.Bits() - budgetBits; excess > 0 && len(s.bitmaps) > 1; excess = s.Bits() - budgetBits {
		dropped := max(excess/(2*bitsPerBitmap), 1)
		s.bitmaps = s.bitmaps[:max(len(s.bitmaps)-dropped, 1)]
	}
}
