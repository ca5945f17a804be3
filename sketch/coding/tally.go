package coding

import (
	"math"
	"math/bits"
	"slices"
)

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

// maxCommonCounts is how many distinct counts may be written as "all but these".
const maxCommonCounts = 8

// Counts writes positive counts, but not how many there are. It names the most common count
// and the places of the others, then does the like for those, and writes what is left as a
// [Series]. So equal counts cost next to nothing, and a few distinct ones about their entropy.
func (w *Writer) Counts(counts []uint64) {
	if len(counts) == 0 {
		return
	}
	var union uint64
	for _, count := range counts {
		union |= count
	}
	if w.Bool(union == 1); union == 1 {
		return
	}
	shift := bits.TrailingZeros64(union)
	w.Gamma(uint64(shift))
	done := make([]uint64, 0, maxCommonCounts)
	for left := len(counts); len(done) < maxCommonCounts; {
		common, times := commonCount(counts, done)
		worthwhile := times == left || times > 1 && 3*times >= left
		if w.Bool(worthwhile); !worthwhile {
			break
		}
		left -= times
		w.Delta(common>>shift - 1)
		w.Gamma(uint64(left))
		if left == 0 {
			return
		}
		w.placesOfOthers(counts, done, common, riceFor(times, left))
		done = append(done, common)
	}
	var series Series
	for _, count := range counts {
		if !slices.Contains(done, count) {
			w.Next(&series, count>>shift-1)
		}
	}
}

// placesOfOthers writes, for each count that is neither done nor common, how many common ones
// came since the last such.
func (w *Writer) placesOfOthers(counts, done []uint64, common uint64, k uint) {
	var run uint64
	for _, count := range counts {
		if count == common {
			run++
		} else if !slices.Contains(done, count) {
			w.Rice(run, k)
			run = 0
		}
	}
}

// riceFor returns the Rice parameter for the runs of common counts between the others.
func riceFor(common, others int) uint { return uint(bits.Len(uint(common / others / 2))) }

// commonCount returns the commonest of the first few distinct counts that are not done, and
// how often it occurs.
func commonCount(counts, done []uint64) (common uint64, times int) {
	candidates, votes := make([]uint64, 0, 12), [12]int{}
	for _, count := range counts {
		i := slices.Index(candidates, count)
		if i < 0 {
			if len(candidates) == len(votes) || slices.Contains(done, count) {
				continue
			}
			i, candidates = len(candidates), append(candidates, count)
		}
		if votes[i]++; votes[i] > times {
			common, times = count, votes[i]
		}
	}
	return common, times
}

// Counts reads n counts and appends them. They are positive, and their sum fits an int64.
// Counts can take less than a bit each, so n must be a number of things already read.
func (r *Reader) Counts(dst []uint64, n int) []uint64 {
	if n == 0 {
		return dst
	}
	out := slices.Grow(dst, n)[:len(dst)+n]
	counts := out[len(dst):]
	if r.Bool() {
		for i := range counts {
			counts[i] = 1
		}
		return out
	}
	clear(counts)
	shift := r.AtMost(r.Gamma(), 62)
	left := n
	for round := 0; round < maxCommonCounts && left > 0 && r.Bool(); round++ {
		left = r.commonCount(counts, left)
	}
	var series Series
	room := uint64(math.MaxInt64)
	for i, count := range counts {
		if count == 0 {
			count = r.Next(&series) + 1
		}
		if count == 0 || count > room>>shift {
			r.Fail(ErrCorrupt)
		}
		counts[i] = count << shift
		room -= counts[i]
	}
	if r.err != nil {
		return dst
	}
	return out
}

// commonCount fills in one common count, among the left places that are still zero, and
// returns how many remain.
func (r *Reader) commonCount(counts []uint64, left int) int {
	common := r.AtMost(r.Delta(), math.MaxInt64) + 1
	others := int(r.AtMost(r.Gamma(), uint64(left-1)))
	unread := others
	nextRun := func() uint64 {
		if unread == 0 {
			return math.MaxUint64
		}
		return r.Rice(riceFor(left-others, others))
	}
	run := nextRun()
	for i, count := range counts {
		switch {
		case count != 0:
		case run > 0:
			counts[i] = common
			run--
		default:
			unread--
			run = nextRun()
		}
	}
	if unread > 0 {
		r.Fail(ErrCorrupt)
	}
	return others
}
