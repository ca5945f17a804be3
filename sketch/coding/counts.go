package coding

import (
	"math"
	"math/bits"
	"slices"
	"sync"
)

// maxCommonCounts is how many distinct counts may be written as "all but these".
const maxCommonCounts = 8

// spareLists is memory for the counts, or their places, that are still to be coded.
var spareLists = sync.Pool{New: func() any { return new([]uint64) }}

func borrowList(n int) *[]uint64 {
	list := spareLists.Get().(*[]uint64)
	*list = slices.Grow((*list)[:0], n)[:n]
	return list
}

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
	shift := uint(bits.TrailingZeros64(union))
	w.Gamma(uint64(shift))
	list := borrowList(len(counts))
	defer spareLists.Put(list)
	left := *list
	for i, count := range counts {
		left[i] = count >> (shift & 63)
	}
	for range maxCommonCounts {
		common, times := commonCount(left)
		others := len(left) - times
		worthwhile := others == 0 || times > 1 && 3*times >= len(left)
		if w.Bool(worthwhile); !worthwhile {
			break
		}
		w.Delta(common - 1)
		w.Gamma(uint64(others))
		if others == 0 {
			return
		}
		left = w.placesOfOthers(left, common, riceFor(times, others))
	}
	var series Series
	for _, count := range left {
		w.Next(&series, count-1)
	}
}

// placesOfOthers writes, for each count that is not common, how many common ones came since
// the last such. It returns those counts, in the memory of all.
func (w *Writer) placesOfOthers(all []uint64, common uint64, k uint) []uint64 {
	others, next := 0, 0
	for start := 0; start < len(all); start += 64 {
		// A mask spares the processor a guess at every count.
		var mask uint64
		for i, count := range all[start:min(start+64, len(all))] {
			mask |= bit(count != common) << (uint(i) & 63)
		}
		for ; mask != 0; mask &= mask - 1 {
			place := start + bits.TrailingZeros64(mask)
			w.Rice(uint64(place-next), k)
			all[others], others, next = all[place], others+1, place+1
		}
	}
	return all[:others]
}

// riceFor returns the Rice parameter for the runs of common counts between the others.
func riceFor(common, others int) uint { return uint(bits.Len(uint(common / others / 2))) }

// commonCount returns the commonest of the small counts and the first few large ones, and how
// often it occurs.
func commonCount(counts []uint64) (common uint64, times int) {
	var smallVotes [16]int32
	var smallSeen uint16
	large, largeVotes := make([]uint64, 0, 8), [8]int{}
	for _, count := range counts {
		if count < uint64(len(smallVotes)) {
			smallVotes[count]++
			smallSeen |= 1 << count
		} else if i := slices.Index(large, count); i >= 0 {
			largeVotes[i]++
		} else if len(large) < len(largeVotes) {
			largeVotes[len(large)], large = 1, append(large, count)
		}
	}
	for ; smallSeen != 0; smallSeen &= smallSeen - 1 {
		if count := bits.TrailingZeros16(smallSeen); int(smallVotes[count]) > times {
			common, times = uint64(count), int(smallVotes[count])
		}
	}
	for i, count := range large {
		if largeVotes[i] > times {
			common, times = count, largeVotes[i]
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
	shift := r.AtMost(r.Gamma(), 62) & 63
	list := borrowList(n)
	defer spareLists.Put(list)
	places := *list
	for i := range places {
		places[i] = uint64(i)
	}
	for round := 0; round < maxCommonCounts && len(places) > 0 && r.Bool(); round++ {
		places = r.commonCount(counts, places)
	}
	var series Series
	for _, place := range places {
		counts[place] = r.Next(&series) + 1
	}
	room := uint64(math.MaxInt64)
	for i, count := range counts {
		if count-1 >= room>>shift {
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

// commonCount puts one common count in all the places, and returns those that hold another.
func (r *Reader) commonCount(counts, places []uint64) []uint64 {
	common := r.AtMost(r.Delta(), math.MaxInt64) + 1
	others := int(r.AtMost(r.Gamma(), uint64(len(places)-1)))
	for _, place := range places {
		counts[place] = common
	}
	if others == 0 {
		return nil
	}
	k, rest := riceFor(len(places)-others, others), places
	for i := range others {
		run := r.Rice(k)
		if run >= uint64(len(rest)) {
			r.Fail(ErrCorrupt)
			return nil
		}
		places[i], rest = rest[run], rest[run+1:]
	}
	return places[:others]
}
