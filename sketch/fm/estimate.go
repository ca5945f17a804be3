package fm

import (
	"math"
	"math/bits"
)

const (
	// phi is Flajolet and Martin's constant: n items set a run of about log₂(φn) ones.
	phi = 0.77351
	// runDeviation is the standard deviation of the length of that run.
	runDeviation = 1.12127
	// sparseRun is the mean run below which the formula overestimates by more than 1%.
	sparseRun = 3
)

// BitmapsForError returns the fewest bitmaps that give a relative standard error.
// It reports false if that takes more than MaxBitmaps.
func BitmapsForError(relativeError float64) (int, bool) {
	ratio := runDeviation * math.Ln2 / relativeError
	bitmaps := math.Ceil(ratio * ratio)
	if !(bitmaps <= MaxBitmaps) {
		return MaxBitmaps, false
	}
	return max(int(bitmaps), MinBitmaps), true
}

// Estimate returns the count or sum: (m/φ)·2^R, where R is the mean run of ones that the
// bitmaps start with, less the bias of 0.31/m that Flajolet and Martin give.
//
// That formula cannot go below m/φ. So with only a few items to a bitmap, Estimate returns
// the number of items that is expected to set as many bits as are set.
func (s *Sketch) Estimate() float64 {
	if !s.filled {
		return 0
	}
	var runs, ones int
	for _, bitmap := range s.bitmaps {
		runs += bits.TrailingZeros64(^bitmap)
		ones += bits.OnesCount64(bitmap)
	}
	kept := float64(len(s.bitmaps))
	run := float64(runs) / kept
	if s.base == 0 && run < sparseRun {
		return s.itemsThatSet(float64(ones) / kept)
	}
	return min(math.Exp2(run+float64(s.base))*(float64(s.spread)/phi/(1+0.31/kept)), math.MaxFloat64)
}

// itemsThatSet inverts the expected number of ones in a bitmap.
func (s *Sketch) itemsThatSet(ones float64) float64 {
	low, high := 0.0, float64(s.spread<<(sparseRun+4))
	for high-low > 1e-3 {
		items, expected := (low+high)/2, 0.0
		for level := range windowBits / 2 {
			expected -= math.Expm1(items * math.Log1p(-math.Ldexp(1/float64(s.spread), -level-1)))
		}
		if expected < ones {
			low = items
		} else {
			high = items
		}
	}
	return low
}

// Bounds returns an interval that holds the count or sum with at least the given probability.
// It treats R as normal, and makes up for that by allowing only half the chance of failure.
func (s *Sketch) Bounds(confidence float64) (lower, upper float64) {
	if !s.filled {
		return 0, 0
	}
	if confidence >= 1 {
		return 0, math.Inf(1)
	}
	kept := float64(len(s.bitmaps))
	deviations := math.Sqrt2 * math.Erfcinv((1-confidence)/2)
	factor := math.Exp2(deviations * runDeviation / math.Sqrt(kept))
	// Among few items, a collision or an item in a dropped bitmap is a large relative error.
	var slack float64
	if s.base == 0 {
		slack = deviations * float64(s.spread) / kept
	}
	estimate := s.Estimate()
	return max(estimate-slack, 0) / factor, (estimate + slack) * factor
}
