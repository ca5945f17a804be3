package aggregate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectorFindsRanksInAFewPasses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	keys := []int64{math.MinInt64, math.MaxInt64}
	for range 3000 {
		keys = append(keys, int64(random.Uint64())>>random.IntN(64))
	}
	ranks, s, passes := []int64{1, 2, 700, 1500, 1501, 3002}, newSelector(), 0
	for again := true; again; again = s.endPass(ranks) {
		for _, key := range keys {
			s.add(key)
		}
		passes++
	}
	slices.Sort(keys)
	for _, rank := range ranks {
		if got := s.key(rank); got != keys[rank-1] || passes > 5 {
			t.Errorf("rank %d is %d after %d passes, want %d", rank, got, passes, keys[rank-1])
		}
	}
}
