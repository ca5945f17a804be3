package coding

import "math"

// Rising writes how many integers there are, and the integers, which must rise. It suits ids:
// one that follows its predecessor directly costs one bit.
func (w *Writer) Rising(keys []int64) {
	squeezed := make([]int64, len(keys))
	for i, key := range keys {
		squeezed[i] = key - int64(i)
	}
	w.Gamma(uint64(len(keys)))
	w.Sorted(Integers, squeezed)
}

// Rising reads integers that rise.
func (r *Reader) Rising() []int64 {
	keys := r.Sorted(Integers, nil, r.Gamma())
	for i := range keys {
		if keys[i] > math.MaxInt64-int64(i) {
			r.Fail(ErrCorrupt)
			return nil
		}
		keys[i] += int64(i)
	}
	return keys
}
