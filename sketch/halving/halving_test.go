package halving_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/halving"
	"github.com/rootward/rootward/sketch/internal/sketchtest"
)

func Example() {
	config := halving.Config{Domain: coding.Integers, Epsilon: 0.01, Confidence: 0.99}
	mote := halving.New(config, 1)
	for reading := range int64(100_000) {
		mote.Add(reading)
	}
	mote.Shrink(halving.Whole{})
	message := mote.Append(nil)

	base := halving.New(config, 2)
	if _, err := base.Decode(message); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%d bytes, median %+v\n", len(message), base.Table().Quantile(0.5))
	// Output:
	// 304 bytes, median {Estimate:50040 Low:49530 High:50560}
}

func seeded(config halving.Config, seed uint64) func(int) *halving.Sketch {
	return func(mote int) *halving.Sketch { return halving.New(config, seed<<32|uint64(mote)) }
}

func TestKeepsEpsilonOnAnyTree(t *testing.T) {
	const n, motes = 6000, 200
	config := halving.Config{Epsilon: 0.05, Confidence: 0.99}
	for _, whole := range []halving.Whole{{}, {Readings: n, Parts: motes}} {
		for seed := range uint64(24) {
			keys := sketchtest.Keys(seed, n)
			s := sketchtest.Gather(t, seed, keys, motes, seeded(config, seed), func(s *halving.Sketch) { s.Shrink(whole) })
			miss, _ := sketchtest.Miss(t, s.Table(), keys)
			if s.Exact() || !s.KeepsEpsilon() || float64(max(miss, s.Doubt())) > config.Epsilon*n {
				t.Errorf("seed %d, %+v: off by %d, admits %d, exact %v", seed, whole, miss, s.Doubt(), s.Exact())
			}
		}
	}
}

func TestAnOverstatedWholeIsNoticed(t *testing.T) {
	s := halving.New(halving.Config{Epsilon: 0.01, Confidence: 0.99}, 1)
	for key := range int64(1000) {
		s.Add(key)
	}
	if s.Shrink(halving.Whole{Readings: 1e6, Parts: 1000}); s.KeepsEpsilon() {
		t.Errorf("a doubt of %d in 1,000 passes for epsilon = 0.01", s.Doubt())
	}
}

func TestFewDistinctValuesStayExact(t *testing.T) {
	s := halving.New(halving.Config{Epsilon: 0.2, Confidence: 0.99}, 1)
	for i := range int64(200_000) {
		s.Add(i % 10)
	}
	if s.Shrink(halving.Whole{}); !s.Exact() || len(s.Append(nil)) > 16 {
		t.Errorf("exact is %v, in %d bytes", s.Exact(), len(s.Append(nil)))
	}
}

// A size limit on a long path forces hundreds of roundings, so the least bias would add up.
func TestALimitOnBytesLeavesRanksUnbiased(t *testing.T) {
	const n, motes, runs = 1500, 300, 30
	config := halving.Config{MaxBytes: 64, Confidence: 0.99}
	var sum, squares float64
	for run := range uint64(runs) {
		seed := 12 * run // uniform keys on a line
		keys := sketchtest.Keys(seed, n)
		s := sketchtest.Gather(t, seed, keys, motes, seeded(config, seed), func(s *halving.Sketch) {
			if s.Shrink(halving.Whole{}); len(s.Append(nil)) > config.MaxBytes {
				t.Fatalf("seed %d: %d bytes", seed, len(s.Append(nil)))
			}
		})
		slices.Sort(keys)
		miss := float64(s.Table().AtMost(keys[n/2-1]).Estimate - n/2)
		sum, squares = sum+miss, squares+miss*miss
	}
	if math.Abs(sum) > 3*math.Sqrt(squares) {
		t.Errorf("the median's rank is off by %.0f on average, with an RMS of %.0f", sum/runs, math.Sqrt(squares/runs))
	}
}

func TestALongLogOfFloatsTakesAboutAByteAKey(t *testing.T) {
	const n = 200_000
	rng := rand.New(rand.NewPCG(1, 1))
	s := halving.New(halving.Config{Domain: coding.Floats, Epsilon: 0.01, Confidence: 0.99}, 1)
	keys := make([]int64, n)
	for i := range keys {
		keys[i] = coding.Key(20 + 3*rng.NormFloat64())
		s.Add(keys[i])
	}
	s.Shrink(halving.Whole{})
	table := s.Table()
	if miss, bounded := sketchtest.Miss(t, table, keys); !bounded || miss > n/100 {
		t.Errorf("off by %d; bounds hold: %v", miss, bounded)
	}
	if size := len(s.Append(nil)); size > 3*len(table)/2 {
		t.Errorf("%d keys take %d bytes", len(table), size)
	}
	if table.Quantile(0).Estimate < slices.Min(keys) || table.Quantile(1).Estimate > slices.Max(keys) {
		t.Error("an extreme quantile is outside the readings")
	}
}

func FuzzDecode(f *testing.F) {
	config := halving.Config{Domain: coding.Floats, MaxBytes: 80, Confidence: 0.99}
	sketchtest.Fuzz(f, func() *halving.Sketch { return halving.New(config, 1) },
		func(s *halving.Sketch) { s.Shrink(halving.Whole{}) }, func(n int64) int64 { return coding.Key(float64(n) / 4) })
}

func BenchmarkAddTenMillion(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	keys := make([]int64, 10_000_000)
	for i := range keys {
		keys[i] = coding.Key(20 + 3*rng.NormFloat64())
	}
	for b.Loop() {
		s := halving.New(halving.Config{Domain: coding.Floats, Epsilon: 0.01, Confidence: 0.99}, 1)
		for _, key := range keys {
			s.Add(key)
		}
		s.Shrink(halving.Whole{})
	}
}
