package multiset

import (
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/rank"
)

// Extent returns the total and the ends of the set.
func (s *Set) Extent() rank.Extent {
	if s.Len() == 0 {
		return rank.Extent{}
	}
	return rank.Extent{Count: int64(s.Total()), Min: s.Keys[0], Max: s.Keys[s.Len()-1]}
}

// WriteWithin writes a set that lies within the ends of an extent, and those ends.
func (s *Set) WriteWithin(w *coding.Writer, d coding.Domain, e rank.Extent) {
	n := s.Len()
	w.Gamma(uint64(n))
	s.Keys = append(slices.Insert(s.Keys, 0, e.Min), e.Max) // in place, to spare a copy
	w.Sorted(d, s.Keys)
	s.Keys = slices.Delete(s.Keys, 0, 1)[:n]
	w.Counts(s.Counts)
}

// ReadWithin reads what [Set.WriteWithin] wrote into the memory of s, and returns the ends.
func (s *Set) ReadWithin(r *coding.Reader, d coding.Domain) (low, high int64) {
	n := r.Count(r.Gamma(), 1)
	keys := r.Sorted(d, s.Keys[:0], uint64(n)+2)
	if r.Err() != nil {
		return 0, 0
	}
	low, high = keys[0], keys[n+1]
	s.Keys, s.Counts = slices.Delete(keys, 0, 1)[:n], r.Counts(s.Counts[:0], n)
	for i := 1; i < n; i++ {
		if s.Keys[i] == s.Keys[i-1] {
			r.Fail(coding.ErrCorrupt)
		}
	}
	r.AtMost(s.Total(), MaxCount)
	return low, high
}

// WriteExtent writes an extent alone.
func WriteExtent(w *coding.Writer, d coding.Domain, e rank.Extent) {
	w.Delta(uint64(e.Count))
	w.Sorted(d, []int64{e.Min, e.Max}[:min(e.Count, 2)])
}

// ReadExtent reads what [WriteExtent] wrote.
func ReadExtent(r *coding.Reader, d coding.Domain) rank.Extent {
	count := r.AtMost(r.Delta(), MaxCount)
	ends := r.Sorted(d, make([]int64, 0, 2), min(count, 2))
	if len(ends) == 0 {
		return rank.Extent{}
	}
	return rank.Extent{Count: int64(count), Min: ends[0], Max: ends[len(ends)-1]}
}

// ReadKeys reads a sorted run of n keys, and fails unless they lie within the extent.
func ReadKeys(r *coding.Reader, d coding.Domain, n uint64, e rank.Extent) []int64 {
	keys := r.Sorted(d, nil, n)
	if len(keys) > 0 && (e.Count == 0 || keys[0] < e.Min || keys[len(keys)-1] > e.Max) {
		r.Fail(coding.ErrCorrupt)
	}
	return keys
}

// Table returns the exact ranks of the set.
func (s *Set) Table() rank.Table { return rank.FromWeights(s.Extent(), s.Keys, s.Counts, 0, 0) }
