package qdigest_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/sketchtest"
	"github.com/rootward/rootward/sketch/qdigest"
	"github.com/rootward/rootward/sketch/rank"
)

func Example() {
	left, right := qdigest.New(coding.Integers, 100), qdigest.New(coding.Integers, 100)
	for i := range int64(5000) {
		left.Add(i)
		right.Add(7000)
	}
	left.Merge(right)
	left.Compress()

	fmt.Println("lower quartile:", left.Table().Quantile(0.25))
	fmt.Println("confidence factor:", left.ConfidenceFactor())
	fmt.Println("consensus:", left.Consensus(0.4))
	// Output:
	// lower quartile: {2559 2432 2559}
	// confidence factor: 0.0072
	// consensus: [{7000 {5000 5000 5008}}]
}

// The paper numbers its values from 1 and its nodes level by level; here values start at 0.
func TestThePapersWorkedExample(t *testing.T) {
	d := qdigest.New(coding.Integers, 5)
	for key, count := range []int{1, 0, 4, 6, 1, 1, 1, 1} {
		for range count {
			d.Add(int64(key))
		}
	}
	d.Compress()
	var got [][2]int64
	for _, b := range d.Buckets() {
		got = append(got, [2]int64{(8 + b.Low) / (b.High - b.Low + 1), b.Count})
	}
	if want := [][2]int64{{10, 4}, {11, 6}, {6, 2}, {7, 2}, {1, 1}}; !slices.Equal(got, want) {
		t.Errorf("the digest is %v, want %v", got, want)
	}
	if median := d.Table().Quantile(0.5).Estimate + 1; median != 4 {
		t.Errorf("the median is %d, want 4", median)
	}
	if theta := d.ConfidenceFactor(); theta != 3.0/15 {
		t.Errorf("θ is %v, want 3/15", theta)
	}
	want := []rank.Frequency{{Key: 3, Bounded: rank.Bounded{Estimate: 6, Low: 6, High: 7}}}
	if found := d.Consensus(0.4); !slices.Equal(found, want) {
		t.Errorf("the consensus is %v, want %v", found, want)
	}
}

func TestKeepsThePapersSizeAndError(t *testing.T) {
	const n, k = 4000, 100
	for seed := range uint64(24) {
		keys := sketchtest.Keys(seed, n)
		d := sketchtest.Gather(t, seed, keys, 30, func(int) *qdigest.Digest { return qdigest.New(coding.Integers, k) }, func(d *qdigest.Digest) {
			if d.Compress(); len(d.Buckets()) > 3*k {
				t.Errorf("seed %d: %d buckets", seed, len(d.Buckets()))
			}
		})
		logSigma := []float64{16, 64, 14, 64}[seed%4]
		miss, bounded := sketchtest.Miss(t, d.Table(), keys)
		if theta := d.ConfidenceFactor(); !bounded || float64(miss)/n > theta || theta > logSigma/k {
			t.Errorf("seed %d: off by %d with θ = %v; bounds hold: %v", seed, miss, theta, bounded)
		}
	}
}

func TestKeepsItsErrorWhileTheUniverseGrows(t *testing.T) {
	var keys []int64
	d := qdigest.NewForError(coding.Integers, 0.2)
	for height := 2; height < 60; height += 3 {
		for _, key := range sketchtest.Keys(uint64(4*height), 500) {
			keys = append(keys, key<<height>>16)
			d.Add(key << height >> 16)
		}
		d.Compress()
		if _, bounded := sketchtest.Miss(t, d.Table(), keys); !bounded || d.ConfidenceFactor() > 0.2 {
			t.Fatalf("at height %d, θ = %v; bounds hold: %v", height, d.ConfidenceFactor(), bounded)
		}
	}
}

func TestTakesAnyFloat(t *testing.T) {
	d := qdigest.New(coding.Floats, 200)
	for range 1000 {
		for _, f := range []float64{math.Inf(-1), -12.5, 1e-9, 1e19, math.NaN()} {
			d.Add(coding.Key(f))
		}
	}
	d.Compress()
	if median := coding.FromKey(d.Table().Quantile(0.5).Estimate); median != 1e-9 {
		t.Errorf("the median is %v", median)
	}
}

func FuzzDecode(f *testing.F) {
	sketchtest.Fuzz(f, func() *qdigest.Digest { return qdigest.New(coding.Floats, 0) },
		func(d *qdigest.Digest) { d.Fit(80) }, func(n int64) int64 { return coding.Key(float64(n) / 4) })
}
