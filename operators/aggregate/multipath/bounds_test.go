package multipath_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// field cycles through sorted, constant, skewed and signed readings, with up to most a mote.
func field(seed uint64, most int) func(mote int) []types.Value {
	return func(mote int) []types.Value {
		random := rand.New(rand.NewPCG(seed, uint64(mote)))
		values := make([]types.Value, 1+random.IntN(most))
		for i := range values {
			values[i] = types.NewFloat([]float64{
				float64(mote*most + i), 2.5, math.Floor(1 / (0.001 + random.Float64())), math.Round(300*random.NormFloat64()) / 100,
			}[seed/4%4])
		}
		return values
	}
}

// holds checks an answer's bounds. Those of frequent items are a subset and a superset.
func holds(q summary.Question, truth types.Value, a summary.Answer) bool {
	if q.Ask != summary.AskFrequent {
		return within(truth, a.Lower, a.Upper)
	}
	subset := func(small, large types.Value) bool {
		return !slices.ContainsFunc(small.Items(), func(v types.Value) bool { return !slices.Contains(large.Items(), v) })
	}
	return subset(a.Lower, truth) && (a.Upper.IsNull() || subset(truth, a.Upper))
}

func TestBoundsHoldAsOftenAsConfidencePromises(t *testing.T) {
	const side, confidence = 6, 0.9
	runs := uint64(96)
	if testenv.Full() {
		runs = 1056
	}
	number := func(ask summary.Ask) []summary.Question { return []summary.Question{question(ask, types.Float8)} }
	count := []summary.Question{question(summary.AskCount, types.Int8)}
	spreads := append(number(summary.AskVarSamp), number(summary.AskStddevPop)...)
	ranks := []summary.Question{
		question(summary.AskQuantile, types.Float8Array, types.NewArray(floats(0, 0.1, 0.5, 0.9, 1))),
		question(summary.AskRank, types.Float8, floats(2.5)...),
		question(summary.AskRangeCount, types.Int8, floats(1, 100)...),
		question(summary.AskHistogram, types.Int8Array, append(floats(0, 8), types.NewInt(4))...),
	}
	common := []summary.Question{question(summary.AskFrequent, types.Float8Array, floats(0.3)...)}
	for name, c := range map[string]struct {
		tree, multipath, exact *summary.Kind
		questions              []summary.Question
	}{
		"count":          {exact.Count, multipath.Count, exact.Count, count},
		"sum":            {exact.Sum, multipath.Sum, exact.Sum, number(summary.AskSum)},
		"avg":            {exact.Avg, multipath.Avg, exact.Avg, number(summary.AskAvg)},
		"variance":       {exact.Moments, multipath.Variance, exact.Moments, spreads},
		"fm count":       {exact.Count, multipath.FMCount, exact.Count, count},
		"fm sum":         {exact.Sum, multipath.FMSum, exact.Sum, number(summary.AskSum)},
		"fm avg":         {exact.Avg, multipath.FMAvg, exact.Avg, number(summary.AskAvg)},
		"fm variance":    {exact.Moments, multipath.FMVariance, exact.Moments, spreads},
		"distinct":       {multipath.Distinct, multipath.Distinct, exact.List, []summary.Question{question(summary.AskDistinct, types.Int8)}},
		"quantiles":      {multipath.TreeSample, multipath.Quantiles, exact.List, ranks},
		"uniform_sample": {multipath.TreeSample, multipath.Sample, exact.List, ranks},
		"frequent":       {frequent.Hybrid, multipath.Frequent, exact.List, common},
		"multipath":      {frequent.MinTotalLoad, multipath.Classes, exact.List, common},
	} {
		t.Run(name, func(t *testing.T) {
			misses, inexact := make([]int, len(c.questions)), 0
			for seed := range runs {
				e := &epoch{t: t, network: shapeFor(seed, side), seed: seed, readings: field(seed, 12), spec: summary.Spec{
					Tree: c.tree, Multipath: c.multipath, Input: types.Float8,
					Epsilon: 0.15, RelativeError: 0.2, Confidence: confidence, MaxBytes: int(seed / 48 % 2 * 70),
				}}
				e.delta = []int{side * side, side * side / 2, 0}[seed/16%3]
				result := e.run()
				for i, q := range c.questions {
					answer, truth := e.ask(result, q), e.truth(c.exact, q)
					if !types.Identical(answer.Lower, answer.Upper) {
						inexact++
					}
					if !holds(q, truth, answer) {
						misses[i]++
					}
				}
			}
			t.Logf("misses in %d runs: %v; inexact answers: %d", runs, misses, inexact)
			if float64(slices.Max(misses)) > float64(runs)*(1-confidence) || inexact == 0 {
				t.Errorf("misses in %d runs: %v; inexact answers: %d", runs, misses, inexact)
			}
		})
	}
}

// errorOver returns the mean and the root-mean-square relative error of many seeded epochs.
func errorOver(runs uint64, exact *summary.Kind, q summary.Question, newEpoch func(seed uint64) *epoch) (mean, rms float64) {
	for seed := range runs {
		e := newEpoch(seed)
		miss := summary.Number(e.ask(e.run(), q).Value)/summary.Number(e.truth(exact, q)) - 1
		mean, rms = mean+math.Abs(miss)/float64(runs), rms+miss*miss/float64(runs)
	}
	return mean, math.Sqrt(rms)
}

func TestSumsIn48Bytes(t *testing.T) {
	runs, side := uint64(400), 7
	if testenv.Full() {
		runs, side = 500, 30
	}
	measure := func(kind *summary.Kind) (mean, rms float64) {
		mean, rms = errorOver(runs, exact.Sum, question(summary.AskSum, types.Int8), func(seed uint64) *epoch {
			return &epoch{
				t: t, network: grid(side), seed: seed, delta: side * side,
				spec: summary.Spec{Tree: exact.Sum, Multipath: kind, Input: types.Int4, Confidence: 0.99, MaxBytes: 48},
				readings: func(mote int) []types.Value {
					return []types.Value{types.NewInt(rand.New(rand.NewPCG(seed, uint64(mote))).Int64N(101))}
				},
			}
		})
		t.Logf("%s: mean error %.4f, RMS error %.4f", kind.Method, mean, rms)
		return mean, rms
	}
	if mean, _ := measure(multipath.FMSum); mean > 0.13 {
		t.Errorf("fm has a mean error of %.4f", mean)
	}
	if _, rms := measure(multipath.Sum); rms > 0.085 {
		t.Errorf("auto has an RMS error of %.4f", rms)
	}
}

func TestTributariesThatReachTheBaseStationStayExact(t *testing.T) {
	q := question(summary.AskCount, types.Int8)
	e := &epoch{
		t: t, network: star(100), delta: 10, readings: func(int) []types.Value { return floats(1) },
		spec: summary.Spec{Tree: exact.Count, Multipath: multipath.FMCount, Input: types.Float8, Confidence: 0.99, Size: 20},
	}
	if a := e.ask(e.run(), q); a.Lower.Int() < 91 || a.Upper.Int() > 125 || !holds(q, types.NewInt(100), a) {
		t.Errorf("with nine of 100 motes in a sketch, the count is in [%s, %s]", show(a.Lower), show(a.Upper))
	}
}

func normal(seed uint64, mean float64) func(int) []types.Value {
	return func(mote int) []types.Value {
		return floats(mean + rand.New(rand.NewPCG(seed, uint64(mote))).NormFloat64())
	}
}

func TestVarianceFarFromZeroIsNotNoise(t *testing.T) {
	const relativeError = 0.1
	_, rms := errorOver(40, exact.Moments, question(summary.AskVarPop, types.Float8), func(seed uint64) *epoch {
		return &epoch{
			t: t, network: grid(7), seed: seed, delta: 49, readings: normal(seed, 1e6),
			spec: summary.Spec{Tree: exact.Moments, Multipath: multipath.Variance, Input: types.Float8, Confidence: 0.99, RelativeError: relativeError},
		}
	})
	if rms == 0 || rms > 2*relativeError {
		t.Errorf("the RMS error is %.3f", rms)
	}
}

func TestTheCentreCostsOneWaveAndThenFollowsTheMean(t *testing.T) {
	e := &epoch{
		t: t, network: grid(8), delta: 64,
		spec: summary.Spec{Tree: exact.Avg, Multipath: multipath.Avg, Input: types.Float8, Confidence: 0.999, RelativeError: 0.1},
	}
	q := question(summary.AskAvg, types.Float8)
	for i, step := range []struct {
		mean, widest float64
		waves        int
	}{{1000, 2, 2}, {1000, 2, 1}, {1020, 60, 1}, {1020, 15, 1}, {1020, 3, 1}} {
		e.seed, e.readings = uint64(i), normal(uint64(i), step.mean)
		a := e.ask(e.run(), q)
		if e.waves != step.waves || !holds(q, e.truth(exact.Avg, q), a) || a.Upper.Float()-a.Lower.Float() > step.widest {
			t.Errorf("epoch %d: [%s, %s] after %d waves, want %+v", i+1, show(a.Lower), show(a.Upper), e.waves, step)
		}
	}
}

func TestQuantileBoundsSpanAtMostTwiceEpsilon(t *testing.T) {
	const epsilon, motes, each = 0.05, 16, 2000
	for _, tree := range []*summary.Kind{exact.List, multipath.TreeSample} {
		e := &epoch{
			t: t, network: grid(4), seed: 1, delta: motes / 2,
			spec: summary.Spec{Tree: tree, Multipath: multipath.Sample, Input: types.Int8, Confidence: 0.99, Epsilon: epsilon},
			readings: func(mote int) (values []types.Value) {
				for i := range each {
					values = append(values, types.NewInt(int64(mote*each+i)))
				}
				return values
			},
		}
		a := e.ask(e.run(), question(summary.AskQuantile, types.Int8, floats(0.5)...))
		// The span is 2ε in the sample's ranks, which are themselves a little off.
		if span := float64(a.Upper.Int()-a.Lower.Int()) / (motes * each); a.RankError > epsilon || span == 0 || span > 2.6*epsilon {
			t.Errorf("from %s: a span of %.3f, and a certified error of %.3f", tree.Method, span, a.RankError)
		}
	}
}
