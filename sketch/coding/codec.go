package coding

import "cmp"

// A Codec orders items and writes runs of them, for summaries that hold items of any type.
type Codec[T any] interface {
	// Compare orders items. It returns 0 only for equal ones.
	Compare(a, b T) int
	// Write writes items that are in rising order, without saying how many there are.
	Write(w *Writer, items []T)
	// Read reads n items, or makes r fail.
	Read(r *Reader, n int) []T
}

// IntegerCodec is the Codec that writes whole numbers as gaps.
type IntegerCodec struct{}

// Compare orders numbers by size.
func (IntegerCodec) Compare(a, b int64) int { return cmp.Compare(a, b) }

// Write writes rising numbers.
func (IntegerCodec) Write(w *Writer, items []int64) { w.Sorted(Integers, items) }

// Read reads n numbers.
func (IntegerCodec) Read(r *Reader, n int) []int64 {
	return r.Sorted(Integers, nil, uint64(n))
}
