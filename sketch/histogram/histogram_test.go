package histogram_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/histogram"
	"github.com/rootward/rootward/sketch/internal/sketchtest"
)

func Example() {
	width := histogram.NewEquiWidth(coding.Integers, histogram.Range{Low: 0, High: 1_000_000, Buckets: 10})
	depth := histogram.NewEquiDepth(coding.Integers, 600)
	for i := range int64(1000) {
		width.Add(i * i)
		depth.Add(i * i)
	}
	fmt.Printf("equi-width %+v\n", width.Table().Quantile(0.5))
	fmt.Printf("equi-depth %+v\n", depth.Table().Quantile(0.5))
	// Output:
	// equi-width {Estimate:253332 Low:200000 High:299999}
	// equi-depth {Estimate:249020 Low:236196 High:262150}
}

func TestBoundsHoldWhateverTheDistribution(t *testing.T) {
	const n = 3000
	for seed := range uint64(24) {
		keys := sketchtest.Keys(seed, n)
		span := histogram.Range{Low: slices.Min(keys), High: slices.Max(keys), Buckets: 100}
		if seed >= 12 {
			span.Low, span.High = 5, 500 // out of date
		}
		width := sketchtest.Gather(t, seed, keys, 20,
			func(int) *histogram.EquiWidth { return histogram.NewEquiWidth(coding.Integers, span) },
			func(h *histogram.EquiWidth) { h.Fit(100) })
		depth := sketchtest.Gather(t, seed, keys, 20,
			func(int) *histogram.EquiDepth { return histogram.NewEquiDepth(coding.Integers, 600) },
			func(h *histogram.EquiDepth) { h.Fit(400) })
		widthMiss, widthBounded := sketchtest.Miss(t, width.Table(), keys)
		depthMiss, depthBounded := sketchtest.Miss(t, depth.Table(), keys)
		if !widthBounded || !depthBounded {
			t.Errorf("seed %d: bounds hold for equi-width: %v, for equi-depth: %v", seed, widthBounded, depthBounded)
		}
		if even := seed%4 < 2 && seed < 12; even && max(widthMiss, depthMiss) > n/50 {
			t.Errorf("seed %d: even readings are off by %d and %d", seed, widthMiss, depthMiss)
		}
	}
}

func TestEquiWidthCountsInfinitiesAndNaNApart(t *testing.T) {
	h := histogram.NewEquiWidth(coding.Floats, histogram.Range{Low: coding.Key(40), High: coding.Key(42), Buckets: 10})
	readings := []float64{math.Inf(-1), 40, 42, math.Inf(1), math.NaN()}
	for _, f := range readings {
		h.Add(coding.Key(f))
	}
	for i, f := range readings {
		if got := h.Table().Quantile((float64(i) + 0.5) / 5); got.Low > coding.Key(f) || got.High < coding.Key(f) || i%3 == 0 && got.Low != got.High {
			t.Errorf("%v is put from %v to %v", f, coding.FromKey(got.Low), coding.FromKey(got.High))
		}
	}
}

func quarters(n int64) int64 { return coding.Key(float64(n) / 4) }

func FuzzEquiWidth(f *testing.F) {
	span := histogram.Range{Low: quarters(0), High: quarters(1 << 16), Buckets: 20}
	sketchtest.Fuzz(f, func() *histogram.EquiWidth { return histogram.NewEquiWidth(coding.Floats, span) },
		func(h *histogram.EquiWidth) { h.Fit(histogram.MinBytes) }, quarters)
}

func FuzzEquiDepth(f *testing.F) {
	sketchtest.Fuzz(f, func() *histogram.EquiDepth { return histogram.NewEquiDepth(coding.Floats, 60) },
		func(h *histogram.EquiDepth) { h.Fit(100) }, quarters)
}
