package multiset

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
)

var draws = map[string]func(*rand.Rand) int64{
	"64-bit":     func(r *rand.Rand) int64 { return int64(r.Uint64()) },
	"32-bit":     func(r *rand.Rand) int64 { return int64(r.NormFloat64() * (1 << 28)) },
	"few":        func(r *rand.Rand) int64 { return r.Int64N(5) },
	"floats":     func(r *rand.Rand) int64 { return coding.Key(r.NormFloat64()) },
	"any length": func(r *rand.Rand) int64 { return r.Int64() >> r.IntN(64) },
}

func drawKeys(draw func(*rand.Rand) int64, n int) []int64 {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	keys := make([]int64, n)
	for i := range keys {
		keys[i] = draw(rng)
	}
	return keys
}

func TestMergedHalvesHoldTheSortedWhole(t *testing.T) {
	for name, draw := range draws {
		for _, n := range []int{0, 1, 47, 200, 20000} {
			keys := drawKeys(draw, n)
			want := slices.Sorted(slices.Values(keys))
			s := Of(slices.Clone(keys[:n/3]))
			s.Merge(Of(keys[n/3:]))
			var got []int64
			for i, key := range s.Keys {
				got = append(got, slices.Repeat([]int64{key}, int(s.Counts[i]))...)
			}
			if !slices.Equal(got, want) || s.Len() != len(slices.Compact(want)) {
				t.Errorf("%s: %d keys came out wrong", name, n)
			}
		}
	}
}

func BenchmarkSort16384(b *testing.B) {
	for name, draw := range draws {
		b.Run(name, func(b *testing.B) {
			keys, work := drawKeys(draw, 16384), make([]int64, 16384)
			for b.Loop() {
				copy(work, keys)
				Sort(work)
			}
		})
	}
}
