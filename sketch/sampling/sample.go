package sampling

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rootward/rootward/sketch/internal/multiset"
)

// value is a sampled reading, and how many readings of its ground set come before it.
type value struct {
	key, rank int64
}

// sample holds each reading of a ground set with a chance of one in stride. Its estimate of
// how many readings are at most x is the rank of the last value that is, plus the stride.
type sample struct {
	ground int64
	stride int64
	values []value // keys do not fall; ranks that are estimates may
}

// uniform returns a random number in (0, 1].
func uniform(random *rand.PCG) float64 { return float64(random.Uint64()>>11+1) / (1 << 53) }

// skip returns how many readings pass before the next that is drawn with the given chance.
func skip(chance float64, random *rand.PCG) int64 {
	if chance >= 1 {
		return 0
	}
	return int64(min(math.Log(uniform(random))/math.Log1p(-chance), multiset.MaxCount))
}

func draw(readings multiset.Set, stride int64, random *rand.PCG) sample {
	s := sample{stride: stride}
	chance := 1 / float64(stride)
	next := skip(chance, random)
	for i, key := range readings.Keys {
		for s.ground += int64(readings.Counts[i]); next < s.ground; next += 1 + skip(chance, random) {
			s.values = append(s.values, value{key, next})
		}
	}
	return s
}

// grain returns the unit in which the sample's ranks are kept. An estimate is off by about a
// stride in any case, so finer ranks would only cost bytes.
func (s *sample) grain() int64 { return max(s.stride/3, 1) }

// grainVariance is the variance of an estimate, with its rank rounded, over that without.
const grainVariance = 1 + 1.0/30

// roundRanks rounds each rank up or down to the grain, at random and without bias.
func (s *sample) roundRanks(random *rand.PCG) {
	grain := s.grain()
	for i := 0; i < len(s.values) && grain > 1; i++ {
		s.values[i].rank = (s.values[i].rank + int64(random.Uint64()%uint64(grain))) / grain * grain
	}
}

// placed is a value with its estimated rank among the ground sets of several samples.
type placed struct {
	value
	stride int64 // of the sample that it is from
}

// interleave yields the values of all the samples in order. Equal keys go by their samples.
func interleave(samples []sample) iter.Seq[placed] {
	type entry struct {
		key           int64
		sample, index int32
	}
	var entries []entry
	for i, s := range samples {
		for j, v := range s.values {
			entries = append(entries, entry{v.key, int32(i), int32(j)})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Or(cmp.Compare(a.sample, b.sample), cmp.Compare(a.index, b.index))
	})
	return func(yield func(placed) bool) {
		estimates := make([]int64, len(samples))
		var total int64
		for _, e := range entries {
			s := &samples[e.sample]
			own, others := s.values[e.index].rank, total-estimates[e.sample]
			estimates[e.sample] = own + s.stride
			total = others + estimates[e.sample]
			if !yield(placed{value{e.key, others + own}, s.stride}) {
				return
			}
		}
	}
}

// join returns one sample of all the ground sets, with at least the given stride.
func join(samples []sample, stride int64, random *rand.PCG) sample {
	joined := sample{ground: groundOf(samples), stride: stride}
	for _, s := range samples {
		joined.stride = max(joined.stride, s.stride)
	}
	for v := range interleave(samples) {
		if uniform(random)*float64(joined.stride) <= float64(v.stride) {
			joined.values = append(joined.values, v.value)
		}
	}
	joined.roundRanks(random)
	return joined
}

func groundOf(samples []sample) (ground int64) {
	for _, s := range samples {
		ground += s.ground
	}
	return ground
}
