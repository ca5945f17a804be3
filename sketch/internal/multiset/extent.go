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
