package exact

import "slices"

// tally counts keys. It sorts lazily, so that adding one costs little.
type tally[K any] struct {
	compare func(a, b K) int
	sort    func([]K)

	keys   []K // rising
	counts []uint64
	fresh  []K // single keys that are not yet among keys
	total  int64

	spareKeys   []K
	spareCounts []uint64
}

// minFreshKeys is how many single keys may always wait to be sorted.
const minFreshKeys = 4096

func (t *tally[K]) add(key K) {
	t.fresh = append(t.fresh, key)
	t.total++
	if len(t.fresh) >= max(minFreshKeys, 2*len(t.keys)) {
		t.settle()
	}
}

func (t *tally[K]) merge(peer *tally[K]) {
	// A peer of few values waits with the single keys, or a mote with many
	// children would copy all that it holds for each of them.
	if int(peer.total) < len(t.keys)/16 {
		for i, key := range peer.keys {
			for range peer.counts[i] {
				t.fresh = append(t.fresh, key)
			}
		}
	} else {
		t.interleave(peer.keys, peer.counts)
	}
	t.fresh = append(t.fresh, peer.fresh...)
	t.total += peer.total
}

// settle moves the single keys among the others.
func (t *tally[K]) settle() {
	if len(t.fresh) > 0 {
		t.sort(t.fresh)
		t.interleave(t.fresh, nil)
		t.fresh = t.fresh[:0]
	}
}

// interleave adds keys that do not fall. Without counts, each counts once.
func (t *tally[K]) interleave(keys []K, counts []uint64) {
	merged := slices.Grow(t.spareKeys[:0], len(t.keys)+len(keys))
	mergedCounts := slices.Grow(t.spareCounts[:0], len(t.keys)+len(keys))
	own := 0
	for i, key := range keys {
		for ; own < len(t.keys) && t.compare(t.keys[own], key) <= 0; own++ {
			merged, mergedCounts = append(merged, t.keys[own]), append(mergedCounts, t.counts[own])
		}
		count := uint64(1)
		if counts != nil {
			count = counts[i]
		}
		if last := len(merged) - 1; last >= 0 && t.compare(merged[last], key) == 0 {
			mergedCounts[last] += count
		} else {
			merged, mergedCounts = append(merged, key), append(mergedCounts, count)
		}
	}
	merged, mergedCounts = append(merged, t.keys[own:]...), append(mergedCounts, t.counts[own:]...)
	t.keys, t.counts, t.spareKeys, t.spareCounts = merged, mergedCounts, t.keys, t.counts
}

func (t *tally[K]) reset() {
	t.keys, t.counts, t.fresh, t.total = t.keys[:0], t.counts[:0], t.fresh[:0], 0
}
