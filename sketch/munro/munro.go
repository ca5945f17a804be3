// Package munro computes quantiles from buffers of equal-weight values, in a fixed memory (Yan,
// Yang, Wang and Han, "Approximate Quantile Computation over Sensor Networks", after Munro and
// Paterson).
//
// A sketch holds full buffers of k values, and one unfilled buffer of readings. COLLAPSE turns
// two buffers of equal weight into one of twice the weight. FOLD halves a buffer and doubles its
// weight. The distributed algorithm (DMP) only collapses, and so must know the number of readings
// to choose k. The adaptive one (AMP) folds when its memory is full, and need know nothing.
// Every step adds its worst case to bounds that travel with the sketch, so the bounds are
// deterministic, and within the paper's [Bound].
//
// A [Maintained] histogram keeps a sketch up to date from changed readings. Merging the same
// readings twice counts them twice.
package munro

import (
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// buffer is k sorted values that each stand for 2^level readings.
type buffer struct {
	level  int
	values []int64
}

// Sketch summarises int64 keys.
type Sketch struct {
	domain   coding.Domain
	k        int // a power of two
	memory   int // in values; 0 for DMP
	unfilled []int64
	full     []buffer // lightest first
	extent   rank.Extent
	// The weights at or below any key exceed the true count by at most over, and fall short of
	// it by at most under.
	over, under int64
}

// NewDistributed returns an empty DMP sketch with buffers of k values, rounded down to a power
// of two. With b buffers it has room for k·2^(b−1) readings; beyond that it takes more buffers.
func NewDistributed(domain coding.Domain, k int) *Sketch {
	return &Sketch{domain: domain, k: powerOfTwoAtMost(k)}
}

// MinMemory is the fewest values that an AMP sketch can work in.
const MinMemory = 4

// NewAdaptive returns an empty AMP sketch that keeps at most the given number of values, or
// [MinMemory] if that is more.
func NewAdaptive(domain coding.Domain, memory int) *Sketch {
	memory = max(memory, MinMemory)
	return &Sketch{domain: domain, k: powerOfTwoAtMost(memory / 2), memory: memory}
}

// Add counts one reading (the paper's NEW).
func (s *Sketch) Add(key int64) {
	s.extent.Add(key)
	s.unfilled = append(s.unfilled, key)
	s.condense()
}

// Merge adds the readings of other, and uses it up. The one with longer buffers is folded first.
func (s *Sketch) Merge(other *Sketch) {
	for s.k > other.k {
		s.fold()
	}
	for other.k > s.k {
		other.fold()
	}
	s.extent.Merge(other.extent)
	s.over, s.under = s.over+other.over, s.under+other.under
	s.unfilled = append(s.unfilled, other.unfilled...)
	for _, b := range other.full {
		s.insert(b)
	}
	s.condense()
}

// Count returns the number of readings.
func (s *Sketch) Count() int64 { return s.extent.Count }

// Len returns the number of values in memory.
func (s *Sketch) Len() int { return len(s.full)*s.k + len(s.unfilled) }

// SizeBytes returns about how much memory the sketch holds.
func (s *Sketch) SizeBytes() int { return 8 * s.Len() }

// Uncertainty returns the distance, in readings, between the bounds on any rank.
func (s *Sketch) Uncertainty() int64 { return s.over + s.under }

// weighted returns all the values, with their weights.
func (s *Sketch) weighted() multiset.Set {
	all := multiset.Of(slices.Clone(s.unfilled))
	for _, b := range s.full {
		var values multiset.Set
		for _, key := range b.values {
			values.Push(key, 1<<b.level)
		}
		all.Merge(values)
	}
	return all
}

// Table returns what the sketch knows of ranks. Its quantiles are the paper's OUTPUT.
func (s *Sketch) Table() rank.Table {
	all := s.weighted()
	return rank.FromWeights(s.extent, all.Keys, all.Counts, s.over, s.under).PinEnds()
}
