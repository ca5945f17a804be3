package multiset

import (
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
	var small [64]int64
	w.Gamma(uint64(s.Len()))
	w.Sorted(d, append(append(append(small[:0], e.Min), s.Keys...), e.Max))
	w.Counts(s.Counts)
}

// ReadWithin reads what [Set.WriteWithin] wrote.
func ReadWithin(r *coding.Reader, d coding.Domain) (s Set, low, high int64) {
	n := r.Count(r.Gamma(), 1)
	keys := r.Sorted(d, nil, uint64(n)+2)
	if r.Err() != nil {
		return Set{}, 0, 0
	}
	s = Set{Keys: keys[1 : n+1], Counts: r.Counts(nil, n)}
	for i := 1; i < n; i++ {
		if s.Keys[i] == s.Keys[i-1] {
			r.Fail(coding.ErrCorrupt)
		}
	}
	r.AtMost(s.Total(), MaxCount)
	return s, keys[0], keys[n+1]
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
