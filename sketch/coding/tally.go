package coding

// Tally writes how many keys there are, the keys, which must rise, and a positive count for each.
func (w *Writer) Tally(d Domain, keys []int64, counts []uint64) {
	single := len(keys) == 1 && counts[0] == 1
	if w.Bool(single); single {
		w.Sorted(d, keys)
		return
	}
	w.Gamma(uint64(len(keys)))
	w.Sorted(d, keys)
	w.Counts(counts)
}

// Tally reads keys and their counts, and appends them. The keys rise, the counts are positive,
// and their sum fits an int64.
func (r *Reader) Tally(d Domain, keys []int64, counts []uint64) ([]int64, []uint64) {
	if r.Bool() {
		if key := r.Key(d); r.err == nil {
			return append(keys, key), append(counts, 1)
		}
	}
	allKeys := r.Sorted(d, keys, r.Gamma())
	read := allKeys[len(keys):]
	allCounts := r.Counts(counts, len(read))
	for i := 1; i < len(read); i++ {
		if read[i] == read[i-1] {
			r.Fail(ErrCorrupt)
		}
	}
	if r.err != nil {
		return keys, counts
	}
	return allKeys, allCounts
}
