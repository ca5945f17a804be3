// Package sketchtest holds what the tests of the quantile summaries share. It is not a public API.
package sketchtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/rank"
)

// Sketch is what all the quantile summaries can do.
type Sketch[S any] interface {
	Add(key int64)
	Merge(other S)
	Append(dst []byte) []byte
	Decode(src []byte) (rest []byte, err error)
	Count() int64
	Table() rank.Table
}

// Keys returns n keys whose distribution the seed picks: uniform, sorted, skewed, or of any size.
func Keys(seed uint64, n int) []int64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	keys := make([]int64, n)
	for i := range keys {
		switch seed % 4 {
		case 0:
			keys[i] = rng.Int64N(1 << 16)
		case 1:
			keys[i] = int64(i - n/2)
		case 2:
			keys[i] = int64(1 / (rng.Float64() + 1e-4))
		default:
			keys[i] = int64(rng.Uint64()) >> rng.IntN(64)
		}
	}
	return keys
}

// Gather deals keys in runs to the motes of a tree, whose shape the seed picks, from a line to
// a bush. Each mote merges its children, shrinks, and encodes. Gather returns what the root sent.
func Gather[S Sketch[S]](t testing.TB, seed uint64, keys []int64, motes int, empty func(mote int) S, shrink func(S)) S {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 2))
	reach := []int{1, 3, motes}[seed%3]
	sketches := make([]S, motes)
	for i := range sketches {
		sketches[i] = empty(i)
		for _, key := range keys[i*len(keys)/motes : (i+1)*len(keys)/motes] {
			sketches[i].Add(key)
		}
	}
	for i := motes - 1; ; i-- {
		shrink(sketches[i])
		received := empty(motes + i)
		if rest, err := received.Decode(append(sketches[i].Append(nil), 0xff)); err != nil || len(rest) != 1 {
			t.Fatalf("seed %d: decoding left %d bytes, want 1: %v", seed, len(rest), err)
		}
		if i == 0 {
			return received
		}
		sketches[i-1-rng.IntN(min(reach, i))].Merge(received)
	}
}

// Miss checks that a table is well formed. It returns the furthest that an estimate is from the
// true count of keys, and whether every bound holds.
func Miss(t testing.TB, table rank.Table, keys []int64) (worst int64, bounded bool) {
	t.Helper()
	CheckShape(t, table, int64(len(keys)))
	sorted := slices.Sorted(slices.Values(keys))
	bounded = true
	check := func(got rank.Bounded, want int) {
		worst = max(worst, got.Estimate-int64(want), int64(want)-got.Estimate)
		bounded = bounded && got.Low <= int64(want) && int64(want) <= got.High
	}
	for i, key := range sorted {
		if i == 0 || sorted[i-1] < key {
			check(table.Below(key), i)
		}
		if i+1 == len(sorted) || key < sorted[i+1] {
			check(table.AtMost(key), i+1)
		}
	}
	return worst, bounded
}

// CheckShape checks that a table of n readings keeps the rules of [rank.Table].
func CheckShape(t testing.TB, table rank.Table, n int64) {
	t.Helper()
	before := rank.Step{Key: math.MinInt64}
	for i, step := range table {
		if i > 0 && step.Key <= before.Key || step.Low < before.Low || step.Estimate < before.Estimate || step.High < before.High ||
			step.Low > step.Estimate || step.Estimate > step.High {
			t.Fatalf("step %v follows %v", step, before)
		}
		before = step
	}
	if before.Bounded != rank.Exactly(n) {
		t.Fatalf("the last step is %v, want exactly %d", before, n)
	}
}

// Fuzz checks that whatever a decoder accepts can be read, merged, shrunk and sent on. As part
// of an ordinary test run, it tries every truncation and every flipped bit of a few encodings.
func Fuzz[S Sketch[S]](f *testing.F, empty func() S, shrink func(S), key func(int64) int64) {
	accept := func(t testing.TB, data []byte) {
		s := empty()
		if _, err := s.Decode(data); err != nil {
			return
		}
		CheckShape(t, s.Table(), s.Count())
		parent := empty()
		parent.Add(key(7))
		parent.Merge(s)
		shrink(parent)
		parent.Append(nil)
		CheckShape(t, parent.Table(), parent.Count())
	}
	for seed, n := range []int{1, 40, 300, 600} {
		keys := Keys(uint64(seed), n)
		for i := range keys {
			keys[i] = key(keys[i])
		}
		encoded := Gather(f, uint64(seed), keys, 5, func(int) S { return empty() }, shrink).Append(nil)
		f.Add(encoded)
		for i := range encoded {
			if _, err := empty().Decode(encoded[:i]); err == nil {
				f.Errorf("the first %d of %d bytes pass for the whole", i, len(encoded))
			}
		}
		for bit := range 8 * len(encoded) {
			damaged := slices.Clone(encoded)
			damaged[bit/8] ^= 1 << (bit % 8)
			accept(f, damaged)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) { accept(t, data) })
}
