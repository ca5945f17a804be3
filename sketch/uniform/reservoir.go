package uniform

import (
	"math"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/keyed"
)

// A Reservoir is a uniform sample for trees. It knows exactly how many values it stands for,
// and needs no tags, but counts twice what it merges twice.
type Reservoir[T any] struct {
	capacity   int
	population uint64
	values     []T
	draws      keyed.Stream
}

// NewReservoir returns an empty sample of at most capacity values.
// Reservoirs that will be merged need different seeds.
func NewReservoir[T any](capacity int, seed uint64) *Reservoir[T] {
	return &Reservoir[T]{capacity: max(capacity, 1), draws: keyed.NewStream(seed, 0)}
}

// Population returns the number of values that the sample was drawn from.
func (s *Reservoir[T]) Population() uint64 { return s.population }

// Values returns the sample, in no set order. It belongs to the reservoir.
func (s *Reservoir[T]) Values() []T { return s.values }

// Complete reports whether the sample is the whole population.
func (s *Reservoir[T]) Complete() bool { return uint64(len(s.values)) == s.population }

// limit returns the largest uniform sample that the reservoir can still give.
func (s *Reservoir[T]) limit() int {
	if s.Complete() {
		return s.capacity
	}
	return len(s.values)
}

// Add offers one value to the sample.
func (s *Reservoir[T]) Add(value T) {
	if len(s.values) < s.limit() {
		s.values = append(s.values, value)
	} else if i := s.draws.Below(int(s.population + 1)); i < len(s.values) {
		s.values[i] = value
	}
	s.population++
}

// Merge makes s a sample of both populations, and uses other up.
func (s *Reservoir[T]) Merge(other *Reservoir[T]) {
	if other.Complete() {
		for _, value := range other.values {
			s.Add(value)
		}
		return
	}
	size, own := min(s.limit(), other.limit()), 0
	for taken := range size {
		if s.draws.Below(int(s.population+other.population)-taken) < int(s.population)-own {
			own++
		}
	}
	s.values = append(Choose(s.values, own, &s.draws), Choose(other.values, size-own, &s.draws)...)
	s.population += other.population
}

// Choose moves n values, chosen uniformly and in random order, to the front, and returns them.
func Choose[T any](values []T, n int, draws *keyed.Stream) []T {
	for i := range n {
		j := i + draws.Below(len(values)-i)
		values[i], values[j] = values[j], values[i]
	}
	return values[:n]
}

// Write writes the sample in a form that marks its own end.
func (s *Reservoir[T]) Write(w *coding.Writer, codec coding.Codec[T]) {
	w.Gamma(uint64(len(s.values)))
	w.Delta(s.population - uint64(len(s.values)))
	codec.Write(w, slices.SortedFunc(slices.Values(s.values), codec.Compare))
}

// Read replaces the sample with one that Write wrote, or makes r fail.
func (s *Reservoir[T]) Read(r *coding.Reader, codec coding.Codec[T]) {
	size := r.Count(r.AtMost(r.Gamma(), uint64(s.capacity)), 1)
	others := r.AtMost(r.Delta(), maxPopulation)
	s.values = codec.Read(r, size)
	s.population = uint64(len(s.values)) + others
}

// maxPopulation leaves room to merge thousands of decoded populations without overflow.
const maxPopulation = math.MaxInt64 >> 13

// Fit drops values at random until Write takes at most budgetBits, or none is left.
func (s *Reservoir[T]) Fit(budgetBits int, codec coding.Codec[T]) {
	fits := func(size int) bool {
		var w coding.Writer
		(&Reservoir[T]{population: s.population, values: s.values[:size]}).Write(&w, codec)
		return w.BitLen() <= budgetBits
	}
	if !fits(len(s.values)) {
		Choose(s.values, len(s.values), &s.draws)
		s.values = s.values[:largestThat(fits, min(len(s.values), budgetBits))]
	}
}

// largestThat returns a size below limit that fits while the next does not, or 0.
func largestThat(fits func(size int) bool, limit int) int {
	low := 0
	for low+1 < limit {
		if middle := (low + limit) / 2; fits(middle) {
			low = middle
		} else {
			limit = middle
		}
	}
	return low
}
