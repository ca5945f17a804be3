package gk_test

import (
	"fmt"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/gk"
	"github.com/rootward/rootward/sketch/internal/sketchtest"
)

func Example() {
	even, odd := gk.New(coding.Integers), gk.New(coding.Integers)
	for i := range int64(5000) {
		even.Add(2 * i)
		odd.Add(2*i + 1)
	}
	odd.Prune(0.005)
	even.Merge(odd)
	even.Prune(0.01)

	table := even.Table()
	fmt.Printf("%d keys, median %+v\n", len(table), table.Quantile(0.5))
	// Output:
	// 129 keys, median {Estimate:4993 Low:4993 High:5092}
}

func empty(int) *gk.Summary { return gk.New(coding.Integers) }

func TestClassesKeepEpsilonAndTheirSizeOnAnyTree(t *testing.T) {
	const n, motes, classes, epsilon = 12000, 60, 6, 0.2
	for seed := range uint64(12) {
		keys := sketchtest.Keys(seed, n)
		s := sketchtest.Gather(t, seed, keys, motes, empty, func(s *gk.Summary) {
			if s.PruneByClass(epsilon, motes); len(s.Table()) > (classes+1)*(2*classes/epsilon+2) {
				t.Errorf("seed %d: %d keys", seed, len(s.Table()))
			}
		})
		if miss, bounded := sketchtest.Miss(t, s.Table(), keys); !bounded || miss > epsilon*n/2 {
			t.Errorf("seed %d: off by %d; bounds hold: %v", seed, miss, bounded)
		}
	}
}

func TestKeepLeavesSoManyKeysAndTrueBounds(t *testing.T) {
	for seed := range uint64(12) {
		keys, size := sketchtest.Keys(seed, 2000), 2+int(seed*seed)
		s := sketchtest.Gather(t, seed, keys, 20, empty, func(s *gk.Summary) { s.Keep(size) })
		if _, bounded := sketchtest.Miss(t, s.Table(), keys); !bounded || len(s.Table()) > size {
			t.Errorf("seed %d: %d keys, want %d; bounds hold: %v", seed, len(s.Table()), size, bounded)
		}
	}
}

func FuzzDecode(f *testing.F) {
	sketchtest.Fuzz(f, func() *gk.Summary { return empty(0) }, func(s *gk.Summary) { s.Fit(80) }, func(n int64) int64 { return n })
}
