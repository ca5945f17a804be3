package sampling

import (
	"math"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/rank"
)

// Motes hold {10, 33, 42, 68, 101, 132}, {52, 97, 125} and {21, 74, 111}, and sample at p = ½.
func TestThePapersWorkedExample(t *testing.T) {
	m := New(Plan{Readings: 12, Parts: 3, Deviation: 0.3, Confidence: 0.99}, 1)
	m.adopt(sample{6, 2, []value{{10, 0}, {42, 2}, {101, 4}}}, rank.Extent{Count: 6, Min: 10, Max: 132})
	m.adopt(sample{3, 2, []value{{97, 1}}}, rank.Extent{Count: 3, Min: 52, Max: 125})
	m.adopt(sample{3, 2, []value{{21, 0}, {111, 2}}}, rank.Extent{Count: 3, Min: 21, Max: 111})
	if got := m.Table().AtMost(80); got.Estimate != 6 || got.Low > 7 || got.High < 7 {
		t.Errorf("the rank of 80 is %+v, want 6 with bounds that hold 7", got)
	}
}

// With n/√k = 100, ground sets of 80, 400, 800 and 60, 400, 3200 leave three large samples.
func TestThePapersMergingExample(t *testing.T) {
	m := New(Plan{Readings: 10_000, Parts: 10_000, Deviation: 0.01}, 1)
	for _, ground := range []int64{80, 400, 800, 60, 400, 3200} {
		m.adopt(sample{ground: ground, stride: m.plan.Stride(ground)}, rank.Extent{Count: ground})
	}
	m.Condense()
	var classes []int
	for _, s := range m.samples {
		classes = append(classes, m.plan.class(s.ground))
	}
	if want := []int{0, 4, 5}; !slices.Equal(classes, want) {
		t.Errorf("the classes are %v, want %v", classes, want)
	}
}

func TestARankIsUnbiasedWithADeviationOfEpsilon(t *testing.T) {
	const n, motes, runs, epsilon = 3200, 16, 400, 0.02
	plan := Plan{Readings: n, Parts: motes, Deviation: epsilon}
	var sum, squares float64
	for run := range uint64(runs) {
		all := New(plan, 0)
		for mote := range int64(motes) {
			m := New(plan, run<<8|uint64(mote))
			for key := mote; key < n; key += motes {
				m.Add(key)
			}
			all.Merge(m)
		}
		var estimate int64
		for v := range interleave(all.samples) {
			if v.key < n/2 {
				estimate = v.rank + v.stride
			}
		}
		miss := float64(estimate - n/2)
		sum, squares = sum+miss, squares+miss*miss
	}
	if deviation := math.Sqrt(squares/runs) / n; math.Abs(sum) > 3*math.Sqrt(squares) || math.Abs(deviation/epsilon-1) > 0.15 {
		t.Errorf("the bias is %.1f readings and the deviation %.4f", sum/runs, deviation)
	}
}
