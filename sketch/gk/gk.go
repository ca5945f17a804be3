// Package gk summarises readings as keys with a least and a greatest possible rank (Greenwald
// and Khanna, "Power-Conserving Computation of Order-Statistics over Sensor Networks").
//
// Combining two summaries adds their uncertainties and loses nothing more. Pruning drops keys
// until the uncertainty of a rank reaches an allowance. All bounds are deterministic. There are
// two ways to ration the allowance on a tree: [Summary.PruneByClass], which bounds the size on
// any tree, and [Summary.Prune] with an allowance that grows with the height (a precision
// gradient; Manjhi, Nath and Gibbons, "Tributaries and Deltas").
//
// Merging the same readings twice counts them twice.
package gk

import (
	"math/bits"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/internal/search"
	"github.com/rootward/rootward/sketch/rank"
)

// Summary is a Greenwald-Khanna summary of int64 keys.
type Summary struct {
	domain  coding.Domain
	log     multiset.Log
	classes []rank.Table // by how often they were pruned; class 0 is exact
}

// New returns an empty summary.
func New(domain coding.Domain) *Summary { return &Summary{domain: domain} }

// Add counts one reading.
func (s *Summary) Add(key int64) { s.log.Add(key) }

func (s *Summary) flush() {
	if s.log.Count() > 0 {
		readings := s.log.Take()
		s.join(0, readings.Table())
	}
}

// join combines t with what the class holds.
func (s *Summary) join(class int, t rank.Table) {
	for len(s.classes) <= class {
		s.classes = append(s.classes, nil)
	}
	s.classes[class] = rank.Sum(s.classes[class], t)
}

// Merge adds the readings of other, and uses it up. It does not prune.
func (s *Summary) Merge(other *Summary) {
	other.flush()
	for class, t := range other.classes {
		s.join(class, t)
	}
}

// PruneByClass keeps the uncertainty of every rank within epsilon of the readings, provided
// that no more than the given number of motes contribute. With L = log₂(motes) + 1, it keeps
// at most L + 1 classes of about 2L/epsilon keys each. A class that outgrows that is pruned
// into the next, which may be one L-th of epsilon less certain.
func (s *Summary) PruneByClass(epsilon float64, motes int) {
	s.flush()
	top := bits.Len(uint(max(motes, 1)))
	step := epsilon / float64(top)
	for class := 0; class < len(s.classes); class++ {
		t := s.classes[class]
		if float64(len(t)-2)*step <= 2 {
			continue
		}
		next := min(class+1, top)
		s.classes[class] = nil
		s.join(next, pruned(t, int64(float64(next)*step*float64(t.Count()))))
	}
}

// Prune combines all classes, and drops keys for as long as the uncertainty of every rank
// stays within the given share of the readings.
func (s *Summary) Prune(share float64) {
	all := s.all()
	s.replace(pruned(all, int64(share*float64(all.Count()))))
}

// MinBytes is the least size that [Summary.Fit] can always reach.
const MinBytes = 48

// Fit prunes as little as brings the encoding within maxBytes.
func (s *Summary) Fit(maxBytes int) {
	var buf []byte
	s.pruneUntil(func() bool {
		buf = s.Append(buf[:0])
		return len(buf) <= maxBytes
	})
}

// Keep prunes as little as leaves at most the given number of keys, which must be at least 2.
func (s *Summary) Keep(keys int) { s.pruneUntil(func() bool { return len(s.all()) <= keys }) }

func (s *Summary) pruneUntil(fits func() bool) {
	all := s.all()
	if s.replace(all); fits() {
		return
	}
	s.replace(pruned(all, int64(search.Coarseness(uint64(all.Count()), func(allowed uint64) bool {
		s.replace(pruned(all, int64(allowed)))
		return fits()
	}))))
}

func (s *Summary) all() (all rank.Table) {
	s.flush()
	for _, t := range s.classes {
		all = rank.Sum(all, t)
	}
	return all
}

func (s *Summary) replace(t rank.Table) {
	if s.classes = s.classes[:0]; uncertainty(t) == 0 {
		s.join(0, t)
	} else {
		s.join(1, t)
	}
}

// Count returns the number of readings.
func (s *Summary) Count() int64 {
	count := s.log.Count()
	for _, t := range s.classes {
		count += t.Count()
	}
	return count
}

// Table returns what the summary knows of ranks. Each estimate is midway between its bounds.
func (s *Summary) Table() rank.Table {
	table := slices.Clone(s.all())
	for i, step := range table {
		table[i].Estimate = (step.Low + step.High) / 2
	}
	return table
}

// SizeBytes returns about how much memory the summary holds.
func (s *Summary) SizeBytes() int {
	size := s.log.SizeBytes()
	for _, t := range s.classes {
		size += 32 * len(t)
	}
	return size
}
