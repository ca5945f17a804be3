package sampling_test

import (
	"fmt"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/sketchtest"
	"github.com/rootward/rootward/sketch/sampling"
)

func Example() {
	const motes, each = 100, 1000
	plan := sampling.Plan{Readings: motes * each, Parts: motes, Deviation: sampling.DeviationFor(0.05, 0.99), Confidence: 0.99}
	base := sampling.New(plan, 0)
	for mote := range int64(motes) {
		m := sampling.New(plan, uint64(mote+1))
		for i := range int64(each) {
			m.Add(i*motes + mote)
		}
		base.Merge(m)
	}
	fmt.Printf("median %+v\n", base.Table().Quantile(0.5))
	// Output:
	// median {Estimate:50023 Low:48822 High:51437}
}

func TestKeepsEpsilonOnAnyTree(t *testing.T) {
	const n, motes, epsilon = 10_000, 64, 0.1
	plan := sampling.Plan{Readings: n, Parts: motes, Deviation: sampling.DeviationFor(epsilon, 0.99), Confidence: 0.99}
	for name, forward := range map[string]func(*sampling.Message){"flat": func(*sampling.Message) {}, "tree": (*sampling.Message).Condense} {
		for seed := range uint64(12) {
			keys := sketchtest.Keys(seed, n)
			m := sketchtest.Gather(t, seed, keys, motes, func(mote int) *sampling.Message { return sampling.New(plan, seed<<32|uint64(mote)) }, forward)
			if miss, _ := sketchtest.Miss(t, m.Table(), keys); max(miss, m.Doubt()) > epsilon*n || m.Doubt() == 0 || m.Parts() != motes {
				t.Errorf("%s, seed %d: off by %d, admits %d, from %d motes", name, seed, miss, m.Doubt(), m.Parts())
			}
		}
	}
}

func TestRepeatedKeysCostLessThanNamingTheirMotes(t *testing.T) {
	const motes, each, nameBits = 16, 200, 4
	plan := sampling.Plan{Domain: coding.Integers, Readings: motes * each, Parts: motes, Deviation: 1e-6, Confidence: 0.99}
	all := sampling.New(plan, 0)
	for mote := range uint64(motes) {
		m := sampling.New(plan, mote+1)
		for i := range int64(each) {
			m.Add(i % 3)
		}
		all.Merge(m)
	}
	if bits := 8 * len(all.Append(nil)); bits >= motes*each*nameBits {
		t.Errorf("%d readings of three values take %d bits", motes*each, bits)
	}
}

// component runs the three rounds among some motes, and returns the ranks at their root.
func component(t *testing.T, plan sampling.Plan, seed uint64, readings ...[]int64) *sampling.Ranks {
	pool := sampling.NewPool(plan, seed)
	for i, keys := range readings {
		own := sampling.NewPool(plan, seed+uint64(i+1)<<32)
		for _, key := range keys {
			own.Add(key)
		}
		pool.Merge(own)
	}
	pool.Seal()
	ranks := sampling.NewRanks(pool)
	for _, keys := range readings {
		own := sampling.NewRanks(pool)
		for _, key := range keys {
			own.Add(key)
		}
		received, _, err := sampling.DecodeRanks(own.Append(nil, plan.Domain), plan.Domain)
		if err != nil || !ranks.Merge(received) {
			t.Fatalf("a mote's ranks were refused: %v", err)
		}
	}
	return ranks
}

func TestComponentsActAsOneMoteEach(t *testing.T) {
	const n, epsilon = 12_000, 0.1
	plan := sampling.Plan{Readings: n, Parts: 2, Deviation: sampling.DeviationFor(epsilon, 0.99), Confidence: 0.99}
	for seed := range uint64(12) {
		keys := sketchtest.Keys(seed, n)
		m := sampling.New(plan, seed)
		if !m.AddComponent(component(t, plan, 2*seed, keys[:100], keys[100:2000])) ||
			!m.AddComponent(component(t, plan, 2*seed+1, keys[2000:5000], keys[5000:])) {
			t.Fatal("a component was refused")
		}
		if miss, _ := sketchtest.Miss(t, m.Table(), keys); max(miss, m.Doubt()) > epsilon*n || m.Parts() != 2 {
			t.Errorf("seed %d: off by %d, admits %d, from %d parts", seed, miss, m.Doubt(), m.Parts())
		}
	}
}

func TestRanksThatDoNotFitTheirPoolAreRefused(t *testing.T) {
	plan := sampling.Plan{Readings: 1000, Parts: 2, Deviation: 0.02}
	ranks := component(t, plan, 1, sketchtest.Keys(0, 500))
	if ranks.Merge(component(t, plan, 2, sketchtest.Keys(4, 500))) {
		t.Error("the ranks of another component were merged")
	}
	if ranks.Add(1); sampling.New(plan, 1).AddComponent(ranks) {
		t.Error("ranks of more readings than were pooled passed")
	}
}

var fuzzPlan = sampling.Plan{Domain: coding.Integers, Readings: 600, Parts: 5, Deviation: 0.05, Confidence: 0.99}

func FuzzMessage(f *testing.F) {
	sketchtest.Fuzz(f, func() *sampling.Message { return sampling.New(fuzzPlan, 1) },
		func(m *sampling.Message) { m.Condense(); m.Fit(100) }, func(n int64) int64 { return n })
}

func FuzzPoolAndRanks(f *testing.F) {
	pool := sampling.NewPool(fuzzPlan, 1)
	for _, key := range sketchtest.Keys(2, 200) {
		pool.Add(key)
	}
	ranks := sampling.NewRanks(pool)
	ranks.Add(1)
	f.Add(pool.Append(nil), ranks.Append(nil, coding.Integers))
	f.Fuzz(func(t *testing.T, poolData, ranksData []byte) {
		pool := sampling.NewPool(fuzzPlan, 1)
		if _, err := pool.Decode(poolData); err != nil {
			return
		}
		pool.Seal()
		ranks, m := sampling.NewRanks(pool), sampling.New(fuzzPlan, 1)
		if received, _, err := sampling.DecodeRanks(ranksData, coding.Integers); err == nil && ranks.Merge(received) {
			m.AddComponent(ranks)
		}
		sketchtest.CheckShape(t, m.Table(), m.Count())
	})
}
