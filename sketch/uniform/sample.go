// Package uniform keeps uniform random samples, without replacement, of values spread over
// a network.
//
// A Sample ignores duplicates, so it may travel by many paths (Manjhi, Nath and Gibbons,
// "Tributaries and Deltas", SIGMOD 2005, section 5). Every value has a random priority that
// follows from its origin, and the lowest are kept. A Reservoir serves trees in less room.
// With k values, all ranks are within √(ln(2/δ)/2k) of the truth with probability 1 − δ.
package uniform

import (
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/rootward/rootward/sketch/keyed"
)

// A Sample is a duplicate-insensitive uniform sample.
// Samples can be merged or decoded only with the capacity and seed that made them.
type Sample[T any] struct {
	capacity int
	seed     uint64
	sources  map[uint64]source[T]
	size     int
	// threshold is the priority up to which the sample has every value: that of its last
	// one, or +Inf while it has the whole population.
	threshold float64
}

// A source is what the sample has of one origin's values, by rising priority.
type source[T any] struct {
	population uint64
	priorities []float64
	values     []T
}

// New returns an empty sample of at most capacity values.
func New[T any](capacity int, seed uint64) *Sample[T] {
	return &Sample[T]{capacity: max(capacity, 1), seed: seed, sources: map[uint64]source[T]{}, threshold: math.Inf(1)}
}

// Add offers all the values of an origin. An origin must have the same values, in the same
// order, wherever it is added.
func (s *Sample[T]) Add(origin uint64, values ...T) {
	n := uint64(len(values))
	s.AddDrawn(origin, n, n, func(i uint64) T { return values[i] })
}

// AddDrawn offers the values of an origin that has population of them, of which at gives a
// uniform sample of size held. It takes time for the values that it keeps, not for all.
func (s *Sample[T]) AddDrawn(origin, population, held uint64, at func(i uint64) T) {
	if population == 0 {
		return
	}
	src := source[T]{population: population}
	src.priorities = s.priorities(origin, population, int(min(held, population, uint64(s.capacity))), s.threshold)

	// The first steps of a Fisher-Yates shuffle, which stores only the places that it changes.
	draws, moved := keyed.NewStream(^s.seed, origin), map[uint64]uint64{}
	for i := range uint64(len(src.priorities)) {
		j := i + uint64(draws.Below(int(held-i)))
		src.values = append(src.values, at(j+moved[j]))
		moved[j] = i + moved[i] - j
	}
	threshold := math.Inf(1)
	if n := uint64(len(src.priorities)); n < population && n == min(held, uint64(s.capacity)) {
		threshold = slices.Max(append(src.priorities[:n:n], 0))
	}
	s.admit(origin, src)
	s.lowerThreshold(threshold)
	if s.size > 2*s.capacity {
		s.trim(s.capacity)
	}
}

// priorities returns, of population exponential draws, at most the lowest limit, up to threshold.
func (s *Sample[T]) priorities(origin, population uint64, limit int, threshold float64) []float64 {
	var lowest []float64
	draws, priority := keyed.NewStream(s.seed, origin), 0.0
	for i := range uint64(limit) {
		if priority -= math.Log(draws.Unit()) / float64(population-i); priority > threshold {
			break
		}
		lowest = append(lowest, priority)
	}
	return lowest
}

func (src source[T]) upTo(threshold float64) source[T] {
	n := sort.Search(len(src.priorities), func(i int) bool { return src.priorities[i] > threshold })
	return source[T]{src.population, src.priorities[:n], src.values[:n]}
}

func (s *Sample[T]) admit(origin uint64, src source[T]) {
	src = src.upTo(s.threshold)
	if more := len(src.values) - len(s.sources[origin].values); more > 0 {
		s.sources[origin] = src
		s.size += more
	}
}

func (s *Sample[T]) lowerThreshold(threshold float64) {
	if threshold >= s.threshold {
		return
	}
	all := s.sources
	s.sources, s.size, s.threshold = make(map[uint64]source[T], len(all)), 0, threshold
	for origin, src := range all {
		s.admit(origin, src)
	}
}

// trim keeps the size values of lowest priority.
func (s *Sample[T]) trim(size int) {
	if s.size <= size {
		return
	}
	priorities := append(make([]float64, 0, s.size+1), 0)
	for _, src := range s.sources {
		priorities = append(priorities, src.priorities...)
	}
	slices.Sort(priorities)
	s.lowerThreshold(priorities[size])
}

// Merge makes s a sample of all the origins of both. It is commutative, associative and idempotent.
func (s *Sample[T]) Merge(other *Sample[T]) {
	s.lowerThreshold(other.threshold)
	for origin, src := range other.sources {
		s.admit(origin, src)
	}
	s.trim(s.capacity)
}

// Complete reports whether the sample is the whole population.
func (s *Sample[T]) Complete() bool { return math.IsInf(s.threshold, 1) && s.size <= s.capacity }

// Values returns the sample, in the order of origins.
func (s *Sample[T]) Values() []T {
	s.trim(s.capacity)
	values := make([]T, 0, s.size)
	for _, origin := range slices.Sorted(maps.Keys(s.sources)) {
		values = append(values, s.sources[origin].values...)
	}
	return values
}

// Population estimates the number of values that the sample was drawn from, with bounds that
// hold with at least the given probability. For k values its standard error is about 1/√k.
func (s *Sample[T]) Population(confidence float64) (estimate, lower, upper float64) {
	s.trim(s.capacity)
	k := float64(s.size)
	switch {
	case s.Complete():
		return k, k, k
	case s.size == 0:
		return 1, 1, math.Inf(1)
	}
	// The threshold admits each value with this chance, and is where the k-th was admitted.
	chance := -math.Expm1(-s.threshold)
	surprise := func(mean float64) float64 { return k*math.Log(k/mean) + mean - k }
	limit := math.Log(2 / (1 - confidence))
	lower = crossing(surprise, limit, k, 0) / chance
	upper = crossing(surprise, limit, k, 4*(k+limit)) / chance
	return max((k-1)/chance, k+1), max(lower, k+1), max(upper, k+1)
}
