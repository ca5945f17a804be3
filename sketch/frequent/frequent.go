// Package frequent finds the frequent items of data spread over a tree, with precision
// gradients (Manjhi, Nath and Gibbons, "Tributaries and Deltas", SIGMOD 2005).
//
// Each node merges its children's summaries with its own items, prunes the result with the
// tolerance that a gradient gives its height, and sends it on. A count is never too high,
// and is too low by at most Deficit, which never passes the tolerance times Total.
// Merging the same items twice counts them twice; package classed serves multipath routing.
package frequent

import (
	"cmp"
	"maps"
	"slices"
)

// A Summary holds lower bounds on how often items occurred. The zero value is empty.
type Summary[T comparable] struct {
	counts  map[T]uint64
	total   uint64
	deficit uint64
}

// An Entry is an item with the least number of times that it occurred.
type Entry[T comparable] struct {
	Item  T
	Count uint64
}

// Add records that item occurred count more times.
func (s *Summary[T]) Add(item T, count uint64) {
	if count == 0 {
		return
	}
	if s.counts == nil {
		s.counts = make(map[T]uint64)
	}
	s.counts[item] += count
	s.total += count
}

// Merge adds the occurrences that other stands for, pruned ones included.
func (s *Summary[T]) Merge(other *Summary[T]) {
	total := s.total + other.total
	for item, count := range other.counts {
		s.Add(item, count)
	}
	s.total = total
	s.deficit += other.deficit
}

// Total returns the exact number of occurrences of all items.
func (s *Summary[T]) Total() uint64 { return s.total }

// Deficit returns the most by which any count, of a kept item or a pruned one, is too low.
func (s *Summary[T]) Deficit() uint64 { return s.deficit }

// Len returns the number of items kept.
func (s *Summary[T]) Len() int { return len(s.counts) }

// Count returns bounds on how often item occurred.
func (s *Summary[T]) Count(item T) (lower, upper uint64) {
	return s.counts[item], s.counts[item] + s.deficit
}

// Prune drops every item that it can while Deficit stays within tolerance times Total.
//
// The paper lowers all counts by the whole allowance. Prune drops the same items but lowers
// the others only by the largest count dropped, so a summary that loses no item stays exact.
func (s *Summary[T]) Prune(tolerance float64) {
	if !(tolerance > 0) {
		return
	}
	allowed := uint64(min(tolerance, 1) * float64(s.total))
	if allowed <= s.deficit {
		return
	}
	var largestDropped uint64
	for _, count := range s.counts {
		if count <= allowed-s.deficit {
			largestDropped = max(largestDropped, count)
		}
	}
	s.decrement(largestDropped)
}

// Trim keeps at most limit items, at the least cost in Deficit. If summaries are only ever
// trimmed, Deficit stays within Total/(limit+1) on any tree, as in Misra and Gries's algorithm.
func (s *Summary[T]) Trim(limit int) {
	limit = max(limit, 0)
	if len(s.counts) > limit {
		counts := slices.Sorted(maps.Values(s.counts))
		s.decrement(counts[len(counts)-limit-1])
	}
}

func (s *Summary[T]) decrement(by uint64) {
	if by == 0 {
		return
	}
	for item, count := range s.counts {
		if count <= by {
			delete(s.counts, item)
		} else {
			s.counts[item] = count - by
		}
	}
	s.deficit += by
}

// Entries returns the kept items in the order that compare gives them.
func (s *Summary[T]) Entries(compare func(a, b T) int) []Entry[T] {
	entries := make([]Entry[T], 0, len(s.counts))
	for item, count := range s.counts {
		entries = append(entries, Entry[T]{item, count})
	}
	slices.SortFunc(entries, func(a, b Entry[T]) int { return compare(a.Item, b.Item) })
	return entries
}

// Frequent returns the kept items whose share may be support or more, most frequent first,
// with ties in the order of compare. None has a share below support − Deficit/Total.
//
// It reports complete as false if the deficit is so large that a pruned item may be frequent.
func (s *Summary[T]) Frequent(support float64, compare func(a, b T) int) (entries []Entry[T], complete bool) {
	reaches := func(count uint64) bool { return float64(count)/float64(s.total) >= support }
	entries = slices.DeleteFunc(s.Entries(compare), func(e Entry[T]) bool { return !reaches(e.Count + s.deficit) })
	slices.SortStableFunc(entries, func(a, b Entry[T]) int { return cmp.Compare(b.Count, a.Count) })
	return entries, s.deficit == 0 || !reaches(s.deficit)
}

// Clone returns an independent copy.
func (s *Summary[T]) Clone() *Summary[T] {
	return &Summary[T]{counts: maps.Clone(s.counts), total: s.total, deficit: s.deficit}
}
