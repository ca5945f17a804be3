// Package multiset keeps keys in order with a count for each. It is the exact form from
// which the quantile summaries start, and is not a public API.
package multiset

import (
	"slices"

	"github.com/rootward/rootward/sketch/coding"
)

// MaxCount is the most readings that a decoded summary may claim. It leaves room to add
// thousands of them without overflow.
const MaxCount = 1 << 48

// Set is rising keys, each with a positive count. The zero Set is empty.
type Set struct {
	Keys   []int64
	Counts []uint64
}

// Of counts keys. It reorders them, and the Set keeps their memory.
func Of(keys []int64) Set { return OfInto(keys, nil) }

// OfInto is [Of] with memory for the counts.
func OfInto(keys []int64, counts []uint64) Set {
	Sort(keys)
	s := Set{Keys: keys[:0], Counts: slices.Grow(counts[:0], len(keys))}
	for _, key := range keys {
		s.Push(key, 1)
	}
	return s
}

// Emptied returns an empty set in the memory of s.
func (s *Set) Emptied() Set { return Set{s.Keys[:0], s.Counts[:0]} }

// Push counts a key that is no less than the last.
func (s *Set) Push(key int64, count uint64) {
	if last := len(s.Keys) - 1; last >= 0 && s.Keys[last] == key {
		s.Counts[last] += count
		return
	}
	s.Keys, s.Counts = append(s.Keys, key), append(s.Counts, count)
}

// Len returns the number of distinct keys.
func (s *Set) Len() int { return len(s.Keys) }

// Total returns the sum of the counts.
func (s *Set) Total() (total uint64) {
	for _, count := range s.Counts {
		total += count
	}
	return total
}

// Clone returns a copy that shares no memory.
func (s *Set) Clone() Set { return Set{slices.Clone(s.Keys), slices.Clone(s.Counts)} }

// Merge adds other, which it neither changes nor keeps.
func (s *Set) Merge(other Set) {
	i, end := s.Len()-1, s.Len()+other.Len()
	keys, counts := slices.Grow(s.Keys, other.Len())[:end], slices.Grow(s.Counts, other.Len())[:end]
	out := end
	for j := other.Len() - 1; j >= 0; j-- {
		key, count := other.Keys[j], other.Counts[j]
		for ; i >= 0 && keys[i] > key; i-- {
			out--
			keys[out], counts[out] = keys[i], counts[i]
		}
		if i >= 0 && keys[i] == key {
			count += counts[i]
			i--
		}
		out--
		keys[out], counts[out] = key, count
	}
	s.Keys, s.Counts = slices.Delete(keys, i+1, out), slices.Delete(counts, i+1, out)
}

// Write writes the set.
func (s *Set) Write(w *coding.Writer, d coding.Domain) { w.Tally(d, s.Keys, s.Counts) }

// Read reads a set whose total is at most [MaxCount].
func Read(r *coding.Reader, d coding.Domain) (s Set) {
	s.Read(r, d)
	return s
}

// Read is [Read] into the memory of s.
func (s *Set) Read(r *coding.Reader, d coding.Domain) {
	s.Keys, s.Counts = r.Tally(d, s.Keys[:0], s.Counts[:0])
	r.AtMost(s.Total(), MaxCount)
}

// SizeBytes returns about how much memory the set holds.
func (s *Set) SizeBytes() int { return 16 * s.Len() }

// CountOf returns how often the set holds key.
func (s *Set) CountOf(key int64) uint64 {
	if i, found := slices.BinarySearch(s.Keys, key); found {
		return s.Counts[i]
	}
	return 0
}
