package classed

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/tally"
)

// MinBytes is the smallest budget that Fit always meets.
const MinBytes = 2*tally.MinBytes + overheadBits/8

// overheadBits is the most that a summary of one class without items takes beside its counters.
const overheadBits = 16

// Write writes the summary in a form that marks its own end.
func (s *Summary[T]) Write(w *coding.Writer, codec coding.Codec[T]) {
	w.Bool(s.pruned)
	s.evicted.Write(w)
	next := 0
	for class, syn := range s.synopses {
		if syn == nil {
			continue
		}
		w.Bool(true)
		w.Gamma(uint64(class - next))
		next = class + 1
		syn.total.Write(w)
		items := slices.SortedFunc(maps.Keys(syn.counts), codec.Compare)
		w.Gamma(uint64(len(items)))
		codec.Write(w, items)
		for _, item := range items {
			syn.counts[item].Write(w)
		}
	}
	w.Bool(false)
}

// Read replaces the summary with one that Write wrote, or makes r fail.
func (s *Summary[T]) Read(r *coding.Reader, codec coding.Codec[T]) {
	*s = *New[T](s.config)
	s.pruned = r.Bool()
	s.evicted.Read(r)
	for class := 0; r.Bool(); class++ {
		if class += int(r.AtMost(r.Gamma(), classes)); class >= classes {
			r.Fail(coding.ErrCorrupt)
			return
		}
		syn := s.newSynopsis()
		syn.total.Read(r)
		for _, item := range codec.Read(r, r.Count(r.Gamma(), 2)) {
			syn.counts[item] = s.newCounter()
			syn.counts[item].Read(r)
		}
		s.synopses[class] = syn
	}
}

func (s *Summary[T]) bits(codec coding.Codec[T]) int {
	var w coding.Writer
	s.Write(&w, codec)
	return w.BitLen()
}

// Fit gives up what it must for Write to take at most budgetBits. It fuses all classes into
// one and evicts the rarest items, whose occurrences then show in [Result.Missing].
func (s *Summary[T]) Fit(budgetBits int, codec coding.Codec[T]) {
	if s.Shrink(); s.bits(codec) <= budgetBits {
		return
	}
	all := s.fused()
	all.shrink()
	ranked := all.ranked(codec.Compare)
	class := classOf(all.total.Estimate())
	keeping := func(n int) *Summary[T] {
		kept := &synopsis[T]{total: all.total, counts: make(map[T]*tally.Counter, n)}
		candidate := &Summary[T]{config: s.config, pruned: s.pruned, evicted: s.evicted.Clone()}
		for _, item := range ranked[:n] {
			kept.counts[item] = all.counts[item]
		}
		for _, item := range ranked[n:] {
			candidate.evicted.Merge(all.counts[item])
		}
		candidate.evicted.Shrink()
		candidate.synopses[class] = kept
		return candidate
	}
	n := len(ranked) - sort.Search(len(ranked), func(evictions int) bool {
		return keeping(len(ranked)-evictions).bits(codec) <= budgetBits
	})
	if *s = *keeping(n); s.bits(codec) > budgetBits {
		all.total.Fit((budgetBits - overheadBits) / 2)
		s.evicted.Fit((budgetBits - overheadBits) / 2)
	}
}

// ranked returns the items, most frequent first.
func (syn *synopsis[T]) ranked(compare func(a, b T) int) []T {
	estimates := make(map[T]float64, len(syn.counts))
	for item, count := range syn.counts {
		estimates[item] = count.Estimate()
	}
	return slices.SortedFunc(maps.Keys(estimates), func(a, b T) int {
		return cmp.Or(cmp.Compare(estimates[b], estimates[a]), compare(a, b))
	})
}
