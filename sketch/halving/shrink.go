package halving

import (
	"math"
	"math/bits"

	"github.com/rootward/rootward/sketch/rank"
)

// The shares of Epsilon that rounding and snapping may take. They add up to less than one so
// that bounds, which are themselves off by the error, span no more than twice Epsilon.
const (
	roundingShare = 0.6
	snappingShare = 0.1
)

// fewKeys is how many distinct keys are too few to give up exactness for.
const fewKeys = 32

// Whole describes all the readings into which a sketch will be merged. Independent errors
// mostly cancel, so a small part of a known whole may be far coarser than Epsilon. The zero
// Whole assumes nothing.
type Whole struct {
	Readings float64 // if there turn out to be fewer, see [Sketch.KeepsEpsilon]
	Parts    int     // how many sketches start from readings
}

// budget returns the variance that a sketch of n readings may hold. The budgets of disjoint
// parts never add up to more than that of the whole. A part gets less than its proportion, by
// an equal amount for each order of magnitude, so that something is left at every merge.
func (c Config) budget(n float64, whole Whole) float64 {
	epsilon := c.Epsilon
	if c.MaxBytes > 0 {
		epsilon = 1 / float64(c.MaxBytes) // only while a long log is added
	}
	deviation := roundingShare * epsilon / rank.Deviations(c.Confidence)
	if whole.Readings <= n {
		return deviation * deviation * n * n
	}
	magnitudes := 1 + math.Log(float64(max(whole.Parts, 1)))
	share := max(magnitudes-math.Log(whole.Readings/n), 1) / magnitudes
	return deviation * deviation * n * max(n, whole.Readings*share)
}

// snapShare returns the share of a batch by which snapping may move a rank.
func (c Config) snapShare() float64 {
	if c.MaxBytes > 0 {
		return snappingShare / float64(c.MaxBytes)
	}
	return snappingShare * c.Epsilon
}

// KeepsEpsilon reports whether the sketch is as good as [Config.Epsilon] asks. It can be
// false only if a [Whole] overstated the readings.
func (s *Sketch) KeepsEpsilon() bool {
	const roundoff = 1 + 1e-9
	return s.config.MaxBytes > 0 || s.variance <= roundoff*s.config.budget(float64(s.Count()), Whole{})
}

// Shrink gives up the precision that the configuration allows. Call it before sending.
func (s *Sketch) Shrink(whole Whole) {
	s.flush()
	switch {
	case s.config.MaxBytes > 0:
		s.fit()
	case s.items.Len() > fewKeys || !s.Exact():
		s.roundWithin(s.config.budget(float64(s.extent.Count), whole))
	}
}

// roundWithin rounds to the largest unit that is worth its variance. A rounding may spend all
// that is left of the budget if it drops half the keys, and much less if it drops few: on a
// long path, small savings would otherwise starve the large ones.
func (s *Sketch) roundWithin(budget float64) {
	spare := budget - s.variance
	if spare < 1 {
		return
	}
	dropped := s.expectedDrops()
	for level := min(bits.Len64(uint64(s.extent.Count)), maxLevel); level > 0; level-- {
		worth := min(2*dropped[level]/float64(s.items.Len()), 1)
		if dropped[level] >= 1 && s.varianceAfter(level)-s.variance <= spare*worth*worth {
			s.round(level, s.random.Uint64())
			return
		}
	}
}

// fit rounds to a unit that brings the encoding within MaxBytes. The unit is chosen
// on trial copies, and then applied from a new offset: to keep the offset that happened to fit
// would favour the roundings that lose weight.
func (s *Sketch) fit() {
	buf := s.Append(make([]byte, 0, 128))
	for level := 0; len(buf) > s.config.MaxBytes && level < maxLevel; buf = s.Append(buf[:0]) {
		level = s.fittingLevel(level+1, buf)
		s.round(level, s.random.Uint64())
	}
}

// fittingLevel returns, of the levels from the given one that look set to fit, that which drops
// the most keys for its variance. It overwrites encoded, which is the sketch as it is.
func (s *Sketch) fittingLevel(level int, encoded []byte) int {
	// Fewer keys take more bytes each, so about twice this many must go.
	needed := float64(s.items.Len()) * (1 - float64(s.config.MaxBytes)/float64(len(encoded))) / 2
	dropped := s.expectedDrops()
	for ; level < maxLevel; level++ {
		if dropped[level] < needed {
			continue
		}
		trial := *s
		trial.items = s.items.Clone()
		if trial.round(level, s.random.Uint64()); len(trial.Append(encoded[:0])) <= s.config.MaxBytes {
			break
		}
	}
	best := level
	for ; level <= maxLevel; level++ {
		if dropped[level] > dropped[best]*math.Ldexp(1, 2*(level-best)) {
			best = level
		}
	}
	return best
}

// maxLevel is the logarithm of the largest unit.
const maxLevel = 48

// expectedDrops returns, for each level, how many keys a rounding to 2^level drops on average.
func (s *Sketch) expectedDrops() (dropped [maxLevel + 1]float64) {
	var keys, weights [65]uint64
	for _, weight := range s.items.Counts {
		keys[bits.Len64(weight)]++
		weights[bits.Len64(weight)] += weight
	}
	var lightKeys, lightWeight uint64
	for level := range dropped {
		lightKeys, lightWeight = lightKeys+keys[level], lightWeight+weights[level]
		dropped[level] = float64(lightKeys) - float64(lightWeight)/float64(uint64(1)<<level)
	}
	return dropped
}

// varianceAfter returns the variance after a rounding to 2^level. The error of a rank lies in
// a range as wide as the unit, which adds a quarter of its square. The sum is rounded up, by
// at most a sixteenth of that, so that it stays short to write.
func (s *Sketch) varianceAfter(level int) float64 {
	added := float64(uint64(1)<<level) * float64(uint64(1)<<level) / 4
	grain := max(added/16, 1)
	return math.Ceil((s.variance+added)/grain) * grain
}

// round makes every weight a multiple of 2^level. The top bits of random are the offset.
func (s *Sketch) round(level int, random uint64) {
	mask := uint64(1)<<level - 1
	carried := random >> (64 - level)
	kept := s.items.Emptied()
	for i, key := range s.items.Keys {
		carried += s.items.Counts[i]
		if carried > mask {
			kept.Keys, kept.Counts = append(kept.Keys, key), append(kept.Counts, carried&^mask)
			carried &= mask
		}
	}
	s.items, s.variance = kept, s.varianceAfter(level)
}
