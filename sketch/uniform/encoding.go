package uniform

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
)

// Write writes the sample in a form that marks its own end: the origins as gaps, the
// different values as the codec has them, and which value each origin gave.
// Priorities are not written, since they follow from the origins.
func (s *Sample[T]) Write(w *coding.Writer, codec coding.Codec[T]) {
	values := s.Values()
	w.Bool(s.Complete())
	s.writeOrigins(w)
	if len(values) == 0 {
		return
	}
	distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(values), codec.Compare),
		func(a, b T) bool { return codec.Compare(a, b) == 0 })
	w.Gamma(uint64(len(values) - len(distinct)))
	codec.Write(w, distinct)
	for _, value := range values {
		i, _ := slices.BinarySearchFunc(distinct, value, codec.Compare)
		w.Bits(uint64(i), indexBits(len(distinct)))
	}
}

// indexBits is never 0, so that the length of the input bounds the number of values.
func indexBits(distinct int) uint { return uint(max(bits.Len(uint(distinct-1)), 1)) }

func (s *Sample[T]) writeOrigins(w *coding.Writer) {
	origins := make([]int64, 0, len(s.sources))
	for origin := range s.sources {
		origins = append(origins, int64(origin))
	}
	slices.Sort(origins)
	populations := make([]uint64, len(origins))
	for i, origin := range origins {
		populations[i] = s.sources[uint64(origin)].population
	}
	w.Tally(coding.Integers, origins, populations)
	var sizes coding.Series
	for i, origin := range origins {
		if !s.Complete() && populations[i] > 1 {
			w.Next(&sizes, uint64(len(s.sources[uint64(origin)].values)-1))
		}
	}
}

// Read replaces the sample with one that Write wrote, or makes r fail and leaves it empty.
func (s *Sample[T]) Read(r *coding.Reader, codec coding.Codec[T]) {
	read := New[T](s.capacity, s.seed)
	*s = *New[T](s.capacity, s.seed)
	read.readOrigins(r, r.Bool())
	if read.size > 0 {
		repeats := int(r.AtMost(r.Gamma(), uint64(read.size-1)))
		distinct := codec.Read(r, read.size-repeats)
		if r.Err() != nil {
			return
		}
		for _, origin := range slices.Sorted(maps.Keys(read.sources)) {
			values := read.sources[origin].values
			for i := range values {
				values[i] = distinct[r.AtMost(r.Bits(indexBits(len(distinct))), uint64(len(distinct)-1))]
			}
		}
	}
	if r.Err() == nil {
		*s = *read
	}
}

func (s *Sample[T]) readOrigins(r *coding.Reader, complete bool) {
	origins, populations := r.Tally(coding.Integers, nil, nil)
	var sizes coding.Series
	var highest float64
	for i, origin := range origins {
		claimed := populations[i]
		if !complete && claimed > 1 {
			claimed = 1 + r.AtMost(r.Next(&sizes), claimed-1)
		}
		size := r.Count(r.AtMost(uint64(s.size)+claimed, uint64(s.capacity)), 1) - s.size
		if r.Err() != nil {
			return
		}
		priorities := s.priorities(uint64(origin), populations[i], size, math.Inf(1))
		s.admit(uint64(origin), source[T]{populations[i], priorities, make([]T, size)})
		highest = max(highest, priorities[size-1])
	}
	if !complete {
		s.threshold = highest
	}
}

// Fit drops the values of highest priority until Write takes at most budgetBits, or none is left.
func (s *Sample[T]) Fit(budgetBits int, codec coding.Codec[T]) {
	fits := func(size int) bool {
		var w coding.Writer
		candidate := *s // Trimming replaces the map, so s keeps its own.
		candidate.trim(size)
		candidate.Write(&w, codec)
		return w.BitLen() <= budgetBits
	}
	if s.trim(min(s.capacity, max(budgetBits, 0))); !fits(s.size) {
		s.trim(largestThat(fits, s.size))
	}
}
