// Package classed finds frequent items over multipath routing, with the class-based algorithm
// of Manjhi, Nath and Gibbons ("Tributaries and Deltas", SIGMOD 2005, section 6.2).
//
// Counts are duplicate-insensitive, and so cannot be lowered as they are on a tree. Instead a
// summary keeps one synopsis for each class, the logarithm of the occurrences that it stands
// for. Two of one class fuse, and when the result rises a class, its rare items are dropped.
// A count is then too low by at most Epsilon times the total, give or take the relative error
// of the counters. Merging a summary again never counts it twice, but what is dropped may
// depend on the order of merges.
package classed

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/rootward/rootward/sketch/tally"
)

const (
	// classes is the paper's log N: the number of classes between which Epsilon is shared.
	// The highest takes all that is larger.
	classes = 32
	// leniency is the paper's η: an item survives although its count is underestimated this much.
	leniency = 1.5
)

// Config is what summaries must agree on to be merged or decoded.
type Config struct {
	// Epsilon is the share of all occurrences by which dropping may lower a count.
	Epsilon float64
	// Bitmaps sets the accuracy of each counter. See [tally.BitmapsForError].
	Bitmaps int
	Seed    uint64
}

// A Summary estimates how often items occurred at distinct origins.
type Summary[T comparable] struct {
	config   Config
	synopses [classes]*synopsis[T]
	// pruned is set once an item has been dropped for being rare.
	pruned bool
	// evicted is at least any one item's occurrences that Fit has dropped.
	evicted *tally.Counter
}

type synopsis[T comparable] struct {
	total  *tally.Counter
	counts map[T]*tally.Counter
}

// New returns an empty summary.
func New[T comparable](config Config) *Summary[T] {
	return &Summary[T]{config: config, evicted: tally.NewCounter(config.Bitmaps, config.Seed)}
}

func (s *Summary[T]) newCounter() *tally.Counter {
	return tally.NewCounter(s.config.Bitmaps, s.config.Seed)
}

func (s *Summary[T]) newSynopsis() *synopsis[T] {
	return &synopsis[T]{total: s.newCounter(), counts: map[T]*tally.Counter{}}
}

// RareCount returns the count up to which Add drops an item, at an origin with total occurrences.
func RareCount(total, epsilon float64) float64 {
	return float64(classOf(total)) * total * epsilon / classes
}

func classOf(total float64) int { return min(max(math.Ilogb(total), 0), classes-1) }

// Add counts the total occurrences at an origin, of which counts gives each item's, once.
// They may fall short of the total, as those of a pruned tree summary do.
func (s *Summary[T]) Add(origin, total uint64, counts iter.Seq2[T, uint64]) {
	if total == 0 {
		return
	}
	class, fresh := classOf(float64(total)), s.newSynopsis()
	fresh.total.Add(origin, total)
	rare := RareCount(float64(total), s.config.Epsilon)
	for item, count := range counts {
		if float64(count) <= rare {
			s.pruned = s.pruned || count > 0
			continue
		}
		fresh.counts[item] = s.newCounter()
		fresh.counts[item].Add(origin, count)
	}
	s.file(class, fresh)
}

// Merge adds the origins of other, and uses it up.
func (s *Summary[T]) Merge(other *Summary[T]) {
	s.pruned = s.pruned || other.pruned
	s.evicted.Merge(other.evicted)
	for class, syn := range other.synopses {
		if syn != nil {
			s.file(class, syn)
		}
	}
}

// file puts a synopsis in its class, fusing it with the one there and carrying upward.
func (s *Summary[T]) file(class int, syn *synopsis[T]) {
	for ; ; class++ {
		if held := s.synopses[class]; held != nil {
			held.absorb(syn)
			syn, s.synopses[class] = held, nil
		}
		total := syn.total.Estimate()
		if class == classes-1 || total <= math.Ldexp(1, class+1) {
			s.synopses[class] = syn
			return
		}
		s.dropRare(syn, s.config.Epsilon*total/classes/leniency)
	}
}

func (s *Summary[T]) dropRare(syn *synopsis[T], rare float64) {
	if rare < 1 {
		return
	}
	for item, count := range syn.counts {
		if count.Estimate() <= rare {
			delete(syn.counts, item)
			s.pruned = true
		}
	}
}

// absorb adds the counts of other, which it leaves as it is.
func (syn *synopsis[T]) absorb(other *synopsis[T]) {
	syn.total.Merge(other.total)
	for item, count := range other.counts {
		if held := syn.counts[item]; held != nil {
			held.Merge(count)
		} else {
			syn.counts[item] = count.Clone()
		}
	}
}

// Shrink turns each count that is listed by origin into a sketch, if that is smaller.
// Call it before sending.
func (s *Summary[T]) Shrink() {
	s.evicted.Shrink()
	for _, syn := range s.synopses {
		if syn != nil {
			syn.shrink()
		}
	}
}

func (syn *synopsis[T]) shrink() {
	syn.total.Shrink()
	for _, count := range syn.counts {
		count.Shrink()
	}
}

// fused returns the sum of all classes.
func (s *Summary[T]) fused() *synopsis[T] {
	all := s.newSynopsis()
	for _, syn := range s.synopses {
		if syn != nil {
			all.absorb(syn)
		}
	}
	return all
}

// An Estimate is a count, with bounds on the true one.
type Estimate struct{ Count, Lower, Upper float64 }

// An Entry is an item with its count.
type Entry[T comparable] struct {
	Item T
	Estimate
}

// A Result is what a summary knows.
type Result[T comparable] struct {
	Total Estimate
	// Entries are the kept items, most frequent first.
	Entries []Entry[T]
	// Missing bounds the occurrences of any one item that were dropped, and so the count
	// of an item that has no entry. The entries' upper bounds include it.
	Missing float64
}

// Evaluate returns the counts, with bounds that all hold together with the given probability.
// Ties are in the order of compare.
func (s *Summary[T]) Evaluate(confidence float64, compare func(a, b T) int) Result[T] {
	all := s.fused()
	sketches := 2
	for _, count := range all.counts {
		if !count.Exact() {
			sketches++
		}
	}
	read := func(c *tally.Counter) Estimate {
		lower, upper := c.Bounds(1 - (1-confidence)/float64(sketches))
		return Estimate{c.Estimate(), lower, upper}
	}
	result := Result[T]{Total: read(all.total), Missing: read(s.evicted).Upper}
	if s.pruned {
		result.Missing += s.config.Epsilon * result.Total.Upper
	}
	for _, item := range slices.SortedFunc(maps.Keys(all.counts), compare) {
		count := read(all.counts[item])
		count.Upper += result.Missing
		result.Entries = append(result.Entries, Entry[T]{item, count})
	}
	slices.SortStableFunc(result.Entries, func(a, b Entry[T]) int { return cmp.Compare(b.Count, a.Count) })
	return result
}
