package udp

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAWindowTakesEachRecentCounterOnce(t *testing.T) {
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 0))
		first := []int64{1, 5000, math.MaxUint32 - 20*windowCounters}[seed%3]
		w, latest, taken := windowAfter(uint32(first)), first, map[int64]bool{}
		for range 2000 {
			reach := []int64{3, 70, windowCounters + 2, 3 * windowCounters}[r.IntN(4)]
			counter := min(max(latest+r.Int64N(reach+reach/8+1)-reach+1, 0), math.MaxUint32)
			want := counter > first && !taken[counter] && latest-counter < windowCounters
			if got := w.take(uint32(counter)); got != want {
				t.Fatalf("seed %d: counter %d after %d gives %v", seed, counter, latest, got)
			}
			taken[counter], latest = true, max(latest, counter)
		}
		if jump := min(latest+5*windowCounters, math.MaxUint32); jump-latest > windowCounters &&
			(!w.take(uint32(jump)) || !w.take(uint32(jump-windowCounters+1)) || w.take(uint32(jump-windowCounters))) {
			t.Fatalf("seed %d: the window is wrong after a jump", seed)
		}
	}
}
