package frequent

import (
	"cmp"
	"math"

	"github.com/rootward/rootward/sketch/coding"
)

// A Codec orders items and writes runs of them.
type Codec[T any] interface {
	// Compare orders items. It returns 0 only for equal ones.
	Compare(a, b T) int
	// Write writes items that are in rising order, without saying how many there are.
	Write(w *coding.Writer, items []T)
	// Read reads n items, or makes r fail.
	Read(r *coding.Reader, n int) []T
}

// Integers is the Codec that writes whole numbers as gaps.
type Integers struct{}

// Compare orders numbers by size.
func (Integers) Compare(a, b int64) int { return cmp.Compare(a, b) }

// Write writes rising numbers.
func (Integers) Write(w *coding.Writer, items []int64) { w.Sorted(coding.Integers, items) }

// Read reads n numbers.
func (Integers) Read(r *coding.Reader, n int) []int64 {
	return r.Sorted(coding.Integers, nil, uint64(n))
}

// Append appends the summary to dst, in a form that marks its own end.
func (s *Summary[T]) Append(dst []byte, codec Codec[T]) []byte {
	entries := s.Entries(codec.Compare)
	items := make([]T, len(entries))
	var kept uint64
	for i, e := range entries {
		items[i] = e.Item
		kept += e.Count
	}
	w := coding.NewWriter(dst)
	w.Gamma(uint64(len(items)))
	codec.Write(&w, items)
	repeats := kept > uint64(len(entries))
	if w.Bool(repeats); repeats {
		var counts coding.Series
		for _, e := range entries {
			w.Next(&counts, e.Count-1)
		}
	}
	if w.Delta(s.deficit); s.deficit > 0 {
		w.Delta(s.total - kept - s.deficit)
	}
	return w.Bytes()
}

// Decode replaces the summary with the one at the front of src, and returns the bytes after it.
func (s *Summary[T]) Decode(src []byte, codec Codec[T]) (rest []byte, err error) {
	r := coding.NewReader(src)
	items := codec.Read(&r, r.Count(r.Gamma(), 1))
	read := Summary[T]{counts: make(map[T]uint64, len(items))}
	room := func() uint64 { return math.MaxInt64 - read.total }
	repeats := r.Bool()
	var counts coding.Series
	for _, item := range items {
		count := uint64(1)
		if repeats {
			count += r.Next(&counts)
		}
		read.Add(item, r.AtMost(count, room()))
	}
	if read.deficit = r.AtMost(r.Delta(), room()); read.deficit > 0 {
		read.total += read.deficit
		read.total += r.AtMost(r.Delta(), room())
	}
	if len(read.counts) != len(items) {
		r.Fail(coding.ErrCorrupt)
	}
	if rest, err = r.Rest(); err == nil {
		*s = read
	}
	return rest, err
}

// Fit trims the summary until Append takes at most budgetBytes, or no item is left.
// Without items it takes at most [EmptyBytes].
func (s *Summary[T]) Fit(budgetBytes int, codec Codec[T]) {
	var scratch []byte
	fits := func(candidate *Summary[T]) bool {
		scratch = candidate.Append(scratch[:0], codec)
		return len(scratch) <= budgetBytes
	}
	if fits(s) {
		return
	}
	// No item takes less than a bit.
	most, tooMany := 0, min(s.Len(), 8*budgetBytes)
	for most+1 < tooMany {
		limit, candidate := (most+tooMany)/2, s.Clone()
		if candidate.Trim(limit); fits(candidate) {
			most = limit
		} else {
			tooMany = limit
		}
	}
	s.Trim(most)
}

// EmptyBytes is the most that a summary of up to 2⁴⁸ occurrences takes without its items.
const EmptyBytes = 16
