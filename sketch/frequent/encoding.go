package frequent

import (
	"math"

	"github.com/rootward/rootward/sketch/coding"
)

// Append appends the summary to dst, in a form that marks its own end.
func (s *Summary[T]) Append(dst []byte, codec coding.Codec[T]) []byte {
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
func (s *Summary[T]) Decode(src []byte, codec coding.Codec[T]) (rest []byte, err error) {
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
func (s *Summary[T]) Fit(budgetBytes int, codec coding.Codec[T]) {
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
