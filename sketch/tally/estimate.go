package tally

import "math"

// Estimate returns the most likely sum.
func (s *Sketch) Estimate() float64 {
	if !s.filled {
		return 0
	}
	l := s.likelihood()
	return l.sum(l.peak())
}

// Bounds returns an interval that holds the sum with at least the given probability.
//
// It is the likelihood-ratio interval. That is only asymptotically right, so it is taken for
// half the allowed chance of failure, which covers the difference down to MinBitmaps.
func (s *Sketch) Bounds(confidence float64) (lower, upper float64) {
	if !s.filled {
		return 0, 0
	}
	if confidence >= 1 {
		return 0, math.Inf(1)
	}
	l := s.likelihood()
	peak := l.peak()
	cutoff := l.log(peak) - math.Pow(math.Erfcinv((1-confidence)/2), 2)
	below := bisect(-searchOctaves, peak, func(x float64) bool { return l.log(x) < cutoff })
	above := bisect(peak, searchOctaves, func(x float64) bool { return l.log(x) > cutoff })
	return l.sum(below), l.sum(above)
}

// searchOctaves bounds the distance between a sum and the unit of its likelihood.
const searchOctaves = 128

// A likelihood is the chance of a row as a function of x, for the sum 2^(unit+x).
// A cell's load is the number of hits that it expects when x is 0.
type likelihood struct {
	unit      float64
	setLoads  []float64
	clearLoad float64
}

func (s *Sketch) likelihood() likelihood {
	octaves := float64(int(1)<<s.folds) / float64(s.bitmaps)
	first, last := s.span()
	ratio, load := math.Exp2(-octaves), stretch(octaves)
	l := likelihood{unit: float64(first) * octaves}
	for cell := first; cell <= last; cell++ {
		if s.cells.has(cell) {
			l.setLoads = append(l.setLoads, load)
		} else {
			l.clearLoad += load
		}
		load *= ratio
	}
	l.clearLoad += load / stretch(octaves) // The endless run of clear cells after the last.
	return l
}

func (l *likelihood) sum(x float64) float64 { return min(math.Exp2(l.unit+x), math.MaxFloat64) }

func (l *likelihood) log(x float64) float64 {
	scale := math.Exp2(x)
	total := -scale * l.clearLoad
	for _, load := range l.setLoads {
		total += math.Log(-math.Expm1(-scale * load))
	}
	return total
}

// peak returns where the slope of the log-likelihood, which is concave, crosses zero.
func (l *likelihood) peak() float64 {
	return bisect(-searchOctaves, searchOctaves, func(x float64) bool {
		scale, slope := math.Exp2(x), -l.clearLoad
		for _, load := range l.setLoads {
			slope += load / math.Expm1(scale*load)
		}
		return slope > 0
	})
}

// bisect returns, to a ten-thousandth, the point between low and high at which before turns false.
func bisect(low, high float64, before func(x float64) bool) float64 {
	for high-low > 1e-4 {
		if middle := (low + high) / 2; before(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
