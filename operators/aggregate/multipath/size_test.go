package multipath_test

import (
	"math/rand/v2"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// The size of frequent items depends on how many values differ, which no planner knows.
// Their estimates are for skewed values, and the others for readings of 16 bits.
func TestByteEstimatesAreWithinAFactorOfTwo(t *testing.T) {
	measured := func(random *rand.Rand) float64 { return float64(random.IntN(1<<16)) / 100 }
	skewed := func(random *rand.Rand) float64 { return float64(rand.NewZipf(random, 1.4, 1, 1e6).Uint64()) }
	for _, c := range []struct {
		tree, kind *summary.Kind
		reading    func(*rand.Rand) float64
	}{
		{exact.Sum, multipath.List, measured},
		{exact.Count, multipath.Count, measured},
		{exact.Sum, multipath.Sum, measured},
		{exact.Avg, multipath.Avg, measured},
		{exact.Moments, multipath.Variance, measured},
		{exact.Sum, multipath.FMSum, measured},
		{exact.List, multipath.Quantiles, measured},
		{exact.List, multipath.Sample, measured},
		{multipath.Distinct, multipath.Distinct, measured},
		{multipath.TreeSample, multipath.TreeSample, measured},
		{frequent.Hybrid, multipath.Frequent, skewed},
		{frequent.Hybrid, multipath.Classes, skewed},
		{frequent.Hybrid, frequent.Hybrid, skewed},
	} {
		for _, size := range [][2]int{{8, 1}, {200, 1}, {30, 300}} {
			motes, each := size[0], size[1]
			e := &epoch{t: t, network: line(motes + 1), seed: 1, spec: defaults(c.tree, c.kind, types.Float8)}
			if e.spec.Epsilon = 0.05; c.tree != c.kind {
				e.delta = motes + 1
			}
			e.readings = func(mote int) (values []types.Value) {
				random := rand.New(rand.NewPCG(1, uint64(mote)))
				for range each {
					values = append(values, types.NewFloat(c.reading(random)))
				}
				return values
			}
			e.run()
			place := summary.Place{Depth: 1, Height: motes, Subtree: motes, Network: motes + 1, MaxHeight: motes + 1}
			expected, sent := c.kind.Bytes(&e.spec, float64(motes*each), place), float64(e.sentBytes[1])
			if expected > 2*sent || sent > 2*expected {
				t.Errorf("kind %d, %d motes of %d readings: %.0f bytes expected, %.0f sent", c.kind.ID, motes, each, expected, sent)
			}
		}
	}
}
