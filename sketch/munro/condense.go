package munro

import (
	"slices"

	"github.com/rootward/rootward/sketch/internal/multiset"
)

// condense restores the sketch's shape. DMP collapses whatever it can, and AMP only what it must.
func (s *Sketch) condense() {
	s.seal()
	if s.memory == 0 {
		for s.collapse() {
			continue
		}
		return
	}
	s.Keep(s.memory)
}

// MinBytes is the least size that [Sketch.Fit] can always reach.
const MinBytes = 48

// Fit collapses and folds until the encoding is within maxBytes.
func (s *Sketch) Fit(maxBytes int) {
	for buf := s.Append(nil); len(buf) > maxBytes && s.Len() > 0; buf = s.Append(buf[:0]) {
		s.makeRoom()
	}
}

// makeRoom takes the cheapest step towards fewer values.
func (s *Sketch) makeRoom() {
	switch {
	case s.collapse():
	case s.k > 1:
		s.fold()
	default: // more weights than there is memory for: forget the lightest
		s.under += 1 << s.full[0].level
		s.full = s.full[1:]
	}
}

// seal turns every k unfilled values into a full buffer.
func (s *Sketch) seal() {
	for len(s.unfilled) >= s.k {
		values := slices.Clone(s.unfilled[len(s.unfilled)-s.k:])
		s.unfilled = s.unfilled[:len(s.unfilled)-s.k]
		multiset.Sort(values)
		s.insert(buffer{values: values})
	}
}

func (s *Sketch) insert(b buffer) {
	at, _ := slices.BinarySearchFunc(s.full, b.level, func(b buffer, level int) int { return b.level - level })
	s.full = slices.Insert(s.full, at, b)
}

// collapse joins the lightest two buffers of equal weight, and reports whether there were any.
func (s *Sketch) collapse() bool {
	for i := 1; i < len(s.full); i++ {
		if a, b := s.full[i-1], s.full[i]; a.level == b.level {
			s.full = slices.Delete(s.full, i-1, i+1)
			s.insert(s.halve(buffer{a.level, mergeSorted(a.values, b.values)}))
			return true
		}
	}
	return false
}

// fold halves k, and with it every full buffer.
func (s *Sketch) fold() {
	for i, b := range s.full {
		s.full[i] = s.halve(b)
	}
	s.k /= 2
	s.seal()
}

// halve keeps every second value at twice the weight. Keeping the first of each pair can only
// overcount and keeping the second can only undercount, so it picks the side with less error.
func (s *Sketch) halve(b buffer) buffer {
	offset := 0
	if s.over <= s.under {
		s.over += 1 << b.level
	} else {
		s.under += 1 << b.level
		offset = 1
	}
	kept := b.values[:len(b.values)/2]
	for i := range kept {
		kept[i] = b.values[2*i+offset]
	}
	return buffer{b.level + 1, kept}
}

func mergeSorted(a, b []int64) []int64 {
	both := make([]int64, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if a[0] <= b[0] {
			both, a = append(both, a[0]), a[1:]
		} else {
			both, b = append(both, b[0]), b[1:]
		}
	}
	return append(append(both, a...), b...)
}

// Keep collapses and folds until at most the given number of values are left.
func (s *Sketch) Keep(values int) {
	for s.Len() > max(values, 0) {
		s.makeRoom()
	}
}
