package munro_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/sketchtest"
	"github.com/rootward/rootward/sketch/munro"
)

func Example() {
	s := munro.NewAdaptive(coding.Integers, 1024)
	for reading := range int64(100_000) {
		s.Add(reading)
	}
	fmt.Printf("%d values, median %+v\n", s.Len(), s.Table().Quantile(0.5))

	histogram := munro.Maintain(s, 1024)
	for old := range int64(10_000) {
		histogram.Delete(old)
		histogram.Insert(50_000 + old)
	}
	fmt.Printf("after changes %+v\n", histogram.Table().Quantile(0.5))
	// Output:
	// 992 values, median {Estimate:49935 Low:47503 High:52489}
	// after changes {Estimate:54927 Low:53775 High:56207}
}

var papersTable = []struct {
	k, b, n int
	bound   float64
}{{64, 8, 8192, 0.0469}, {128, 8, 16384, 0.0234}, {512, 8, 65536, 0.0059}}

func TestBothAlgorithmsKeepThePapersBoundsInItsMemory(t *testing.T) {
	for _, row := range papersTable {
		if got := munro.Bound(row.b, int64(row.n)); math.Abs(got-row.bound) > 1e-4 {
			t.Errorf("the bound for %+v is %v", row, got)
		}
		for name, empty := range map[string]func(int) *munro.Sketch{
			"DMP": func(int) *munro.Sketch { return munro.NewDistributed(coding.Integers, row.k) },
			"AMP": func(int) *munro.Sketch { return munro.NewAdaptive(coding.Integers, row.k*row.b) },
		} {
			for seed := range uint64(4) {
				keys := sketchtest.Keys(seed, row.n)
				s := sketchtest.Gather(t, seed, keys, 50, empty, func(s *munro.Sketch) {
					if s.Len() > row.k*row.b {
						t.Errorf("%s %+v holds %d values", name, row, s.Len())
					}
				})
				table := s.Table()
				if _, bounded := sketchtest.Miss(t, table, keys); !bounded || float64(table.Doubt())/float64(row.n) > row.bound {
					t.Errorf("%s %+v, seed %d: admits %d; bounds hold: %v", name, row, seed, table.Doubt(), bounded)
				}
			}
		}
	}
}

func TestAdaptiveTakesAnyNumberOfReadingsInAnyMemory(t *testing.T) {
	for seed, memory := range []int{munro.MinMemory, 5, 17, 64} {
		keys := sketchtest.Keys(uint64(seed), 20_000)
		s := sketchtest.Gather(t, uint64(seed), keys, 100, func(int) *munro.Sketch { return munro.NewAdaptive(coding.Integers, memory) }, func(*munro.Sketch) {})
		if _, bounded := sketchtest.Miss(t, s.Table(), keys); !bounded || s.Len() > memory {
			t.Errorf("%d values in a memory of %d; bounds hold: %v", s.Len(), memory, bounded)
		}
	}
}

func TestMaintainedBoundsHoldThroughChanges(t *testing.T) {
	for seed := range uint64(16) {
		rng := rand.New(rand.NewPCG(seed, 3))
		keys, fresh := sketchtest.Keys(seed, 500), sketchtest.Keys(seed+4, 500)
		s := munro.NewAdaptive(coding.Integers, []int{64, 512}[seed/8])
		for _, key := range keys {
			s.Add(key)
		}
		m := munro.Maintain(s, 40)
		for step, key := range fresh {
			i := rng.IntN(len(keys))
			m.Delete(keys[i])
			m.Insert(key)
			if keys[i] = key; step == 19 && m.Uncertainty() != s.Uncertainty() {
				t.Errorf("seed %d: changes for which there was room added uncertainty", seed)
			}
			if step%25 != 0 {
				continue
			}
			table := m.Table()
			if miss, bounded := sketchtest.Miss(t, table, keys); !bounded || miss > m.Uncertainty() {
				t.Fatalf("seed %d, step %d: off by %d, admits %d; bounds hold: %v", seed, step, miss, m.Uncertainty(), bounded)
			}
			if table.Quantile(0).Estimate < slices.Min(keys) || table.Quantile(1).Estimate > slices.Max(keys) {
				t.Fatalf("seed %d, step %d: an extreme quantile is outside the readings", seed, step)
			}
		}
	}
}

func TestADeadbandHidesSmallChangesAndWidensTheBounds(t *testing.T) {
	changes, reported := munro.Compare(coding.Integers, []int64{10, 20, 30}, []int64{12, 25, 28}, 3)
	if !slices.Equal(changes.Old, []int64{20}) || !slices.Equal(changes.New, []int64{25}) || !slices.Equal(reported, []int64{10, 25, 30}) {
		t.Errorf("the changes are %+v, leaving %v", changes, reported)
	}
	s := munro.NewAdaptive(coding.Integers, 8)
	for _, key := range reported {
		s.Add(key)
	}
	if got := munro.Widen(s.Table(), coding.Integers, 3).Quantile(0.5); got.Estimate != 25 || got.Low != 22 || got.High != 28 {
		t.Errorf("the median is %+v", got)
	}
}

func FuzzDecode(f *testing.F) {
	sketchtest.Fuzz(f, func() *munro.Sketch { return munro.NewAdaptive(coding.Integers, 32) },
		func(s *munro.Sketch) { s.Fit(80) }, func(n int64) int64 { return n })
}
