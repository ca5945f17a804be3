package multiset

import (
	"math/bits"
	"slices"
	"sync"
)

const (
	// minRadixKeys is the fewest keys for which dealing into buckets beats comparing.
	minRadixKeys = 48
	maxRadixBits = 12
	// crowdedBucket is the most keys in a bucket that the final insertion pass may sort.
	crowdedBucket = 24
)

var scratchPool = sync.Pool{New: func() any { return new([]int64) }}

// Sort sorts keys. It deals them into buckets by their leading digits, which is several times
// faster than comparing when a mote holds a long log.
func Sort(keys []int64) {
	if len(keys) < minRadixKeys {
		slices.Sort(keys)
		return
	}
	scratch := scratchPool.Get().(*[]int64)
	*scratch = slices.Grow((*scratch)[:0], len(keys))
	deal(keys, (*scratch)[:len(keys)])
	scratchPool.Put(scratch)
	for i := 1; i < len(keys); i++ {
		key, j := keys[i], i
		for ; j > 0 && keys[j-1] > key; j-- {
			keys[j] = keys[j-1]
		}
		keys[j] = key
	}
}

// deal moves every key to within crowdedBucket places of where it belongs.
func deal(keys, scratch []int64) {
	low, high := keys[0], keys[0]
	for _, key := range keys {
		low, high = min(low, key), max(high, key)
	}
	if low == high {
		return
	}
	width := min(bits.Len(uint(len(keys))), maxRadixBits)
	shift := uint(max(bits.Len64(uint64(high-low))-width, 0))
	var small [256]uint32
	ends := small[:]
	if buckets := uint64(high-low)>>shift + 1; buckets <= uint64(len(small)) {
		ends = ends[:buckets]
	} else {
		ends = make([]uint32, buckets)
	}
	for _, key := range keys {
		ends[uint64(key-low)>>shift]++
	}
	var start uint32
	for i, size := range ends {
		ends[i], start = start, start+size
	}
	for _, key := range keys {
		end := &ends[uint64(key-low)>>shift]
		scratch[*end] = key
		*end++
	}
	copy(keys, scratch)
	start = 0
	for _, end := range ends {
		if end-start > crowdedBucket && shift > 0 {
			deal(keys[start:end], scratch[start:end])
		}
		start = end
	}
}
