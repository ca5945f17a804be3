package quantile_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// everywhere runs values through every method, on one mote and spread over a network.
func everywhere(t *testing.T, input types.Type, values []types.Value, check func(*summary.Kind, summary.Summary)) {
	for _, kind := range kindsFor(summary.AskQuantile) {
		spec := specOf(kind, input, 0.05)
		check(kind, start(t, spec, line(2), 1).run(func(mote int) []types.Value { return values[:mote*len(values)] }))
		check(kind, start(t, spec, grid(9), 1).run(inBlocks(values, 9)))
	}
}

// checkQuantile requires the exact answer, except that baselines owe only true bounds.
func checkQuantile(t *testing.T, kind *summary.Kind, s summary.Summary, p float64, want types.Value) {
	t.Helper()
	a := ask(t, s, summary.AskQuantile, types.NewFloat(p))
	if types.Compare(a.Lower, want) > 0 || types.Compare(a.Upper, want) < 0 || !kind.Baseline && types.Compare(a.Value, want) != 0 {
		t.Errorf("%s: quantile %v is %v from %v to %v, want %v", kind.Method, p,
			summary.Number(a.Value), summary.Number(a.Lower), summary.Number(a.Upper), summary.Number(want))
	}
}

func TestAwkwardNumbers(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for name, c := range map[string]struct {
		readings []float64
		p, want  float64
	}{
		"negative":      {[]float64{-12.5, -3, 0, 4, 21}, 0.5, 0},
		"huge and tiny": {[]float64{1e-9, 100, 200, 300, 1e19}, 0.5, 200},
		"infinite":      {[]float64{-inf, 40, 41, 42, inf}, 0.5, 41},
		"NaN":           {[]float64{40, 41, 42, nan}, 0.4, 41},
		"NaN is last":   {[]float64{nan, 40, inf}, 1, nan},
		"constant":      {[]float64{2.67}, 0.5, 2.67},
		"least":         {[]float64{10, 20, 30, 40, 50}, 0, 10},
		"greatest":      {[]float64{10, 20, 30, 40, 50}, 1, 50},
	} {
		t.Run(name, func(t *testing.T) {
			for _, copies := range []int{1, 2000} {
				everywhere(t, types.Float8, slices.Repeat(floats(c.readings...), copies), func(kind *summary.Kind, s summary.Summary) {
					checkQuantile(t, kind, s, c.p, types.NewFloat(c.want))
				})
			}
		})
	}
}

func TestFewValuesAreExactOnEitherSideOfAStep(t *testing.T) {
	everywhere(t, types.Float8, floats(10, 20, 30, 40, 50), func(kind *summary.Kind, s summary.Summary) {
		checkQuantile(t, kind, s, 0.2, types.NewFloat(10))
		checkQuantile(t, kind, s, 0.21, types.NewFloat(20))
		if a := ask(t, s, summary.AskQuantile, types.NewArray([]types.Value{types.Null})); !a.Value.Items()[0].IsNull() {
			t.Errorf("%s has a quantile at NULL", kind.Method)
		}
	})
}

func TestTheOrderOfMergingDoesNotMatter(t *testing.T) {
	const motes = 36
	inTurn := generated(func(_ *rand.Rand, i int) float64 { return float64(i * motes % 1001) })(nil, 1001)
	shuffled := slices.Clone(inTurn)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	all := truthOf(inTurn)
	for _, kind := range kindsFor(summary.AskQuantile) {
		for _, network := range []tree{line(motes), star(motes), grid(motes)} {
			for _, dealt := range [][]types.Value{all, inTurn, shuffled} {
				v := all.judge(t, start(t, specOf(kind, types.Float8, 0.05), network, 1).run(inBlocks(dealt, motes)))
				if v.brokenBounds > 0 || !kind.Baseline && v.worstError > 0.05 {
					t.Errorf("%s: %+v", kind.Method, v)
				}
			}
		}
	}
}

func TestEmptyPartialResults(t *testing.T) {
	for _, kind := range kindsFor(summary.AskQuantile) {
		q := start(t, specOf(kind, types.Float8, 0.05), line(20), 1)
		for range 2 {
			none := q.run(func(int) []types.Value { return nil })
			median, count := ask(t, none, summary.AskQuantile, types.NewFloat(0.5)), ask(t, none, summary.AskRangeCount, floats(0, 9)...)
			if !median.Value.IsNull() || count.Value.IsNull() || count.Upper.Int() != 0 {
				t.Errorf("%s: no readings have the median %v and the count %v", kind.Method, median, count)
			}
			checkQuantile(t, kind, q.run(func(mote int) []types.Value { return floats(7)[:mote/19] }), 0.5, types.NewFloat(7))
		}
	}
}

func TestALongLogOnOneDeepMoteKeepsEpsilon(t *testing.T) {
	values := gaussian(rand.New(rand.NewPCG(1, 0)), 10_000)
	network := grid(100)
	for _, kind := range kindsFor(summary.AskQuantile) {
		s := start(t, specOf(kind, types.Float8, 0.05), network, 1).run(func(mote int) []types.Value { return values[:mote/99*len(values)] })
		if v := truthOf(values).judge(t, s); v.brokenBounds > 0 || !kind.Baseline && max(v.worstError, v.certified) > 0.05 {
			t.Errorf("%s: %+v", kind.Method, v)
		}
	}
}

func TestASummaryThatOnlyLooksEmptyHasNoFrequentValue(t *testing.T) {
	readings := [][]types.Value{nil, sorted(nil, 1000), floats(7, 7, 7, 7, 7)}
	for _, kind := range kindsFor(summary.AskFrequent) {
		s := start(t, specOf(kind, types.Float8, 0.1), star(3), 1).run(func(mote int) []types.Value { return readings[mote] })
		if found := ask(t, s, summary.AskFrequent, types.NewFloat(0.2)).Value; found.IsNull() || len(found.Items()) > 0 {
			t.Errorf("%s finds %v", kind.Method, found)
		}
	}
}

func TestRelayingLosesNoStateAroundABuffersCapacity(t *testing.T) {
	for _, kind := range kindsFor(summary.AskQuantile) {
		for _, n := range []int{31, 32, 33, 63, 64, 65, 127, 128, 129} {
			values := sorted(nil, n)
			spec := summary.Spec{Tree: kind, Input: types.Float8, Confidence: 0.99, Size: 64}
			s := start(t, spec, line(4), 1).run(func(mote int) []types.Value { return values[:mote/3*n] })
			if v := truthOf(values).judge(t, s); v.brokenBounds > 0 || s.(summary.Weighted).Count() != int64(n) {
				t.Errorf("%s, %d readings: %+v, with a count of %d", kind.Method, n, v, s.(summary.Weighted).Count())
			}
		}
	}
}

func numeric(text string) types.Value {
	d, _, _ := apd.NewFromString(text)
	return types.NewNumeric(d)
}

func TestEveryMeasurableType(t *testing.T) {
	for input, valueAt := range map[types.Type]func(i int64) types.Value{
		types.Int2:        func(i int64) types.Value { return types.NewInt(i*21 - 32768) },
		types.Int8:        func(i int64) types.Value { return types.NewInt(math.MinInt64 + i*6e15) },
		types.Float4:      func(i int64) types.Value { return types.NewFloat(float64(float32(i-900) / 7)) },
		types.Numeric:     func(i int64) types.Value { return numeric(strconv.FormatInt(i-900, 10) + ".25") },
		types.Date:        func(i int64) types.Value { return types.NewInt(12_000 + i) },
		types.Timestamptz: func(i int64) types.Value { return types.NewInt(1e15 + 30e6*i) },
		types.Interval: func(i int64) types.Value {
			return types.NewInterval(types.Span{Months: int32(i%5 - 2), Days: int32(i % 7), Micros: i * 1e6})
		},
	} {
		values := make([]types.Value, 3000)
		for i := range values {
			values[i] = valueAt(int64(i * 7 % len(values)))
		}
		all := truthOf(values)
		everywhere(t, input, values, func(kind *summary.Kind, s summary.Summary) {
			if v := all.judge(t, s); v.brokenBounds > 0 || !kind.Baseline && v.worstError > 0.05 {
				t.Errorf("%s of %s: %+v", kind.Method, input, v)
			}
		})
	}
}

func TestNumericsWithMoreDigitsThanAFloatKeepTrueBounds(t *testing.T) {
	values := []types.Value{numeric("0.3"), numeric("1.00000000000000000001"), numeric("1.00000000000000000002"), numeric("2")}
	everywhere(t, types.Numeric, values, func(kind *summary.Kind, s summary.Summary) {
		median, rank := ask(t, s, summary.AskQuantile, types.NewFloat(0.5)), ask(t, s, summary.AskRank, values[1])
		if types.Compare(median.Lower, values[1]) > 0 || types.Compare(median.Upper, values[1]) < 0 || median.RankError == 0 ||
			rank.Lower.Float() > 0.5 || rank.Upper.Float() < 0.5 {
			t.Errorf("%s: the median is %+v and the rank %+v", kind.Method, median, rank)
		}
	})
}

func TestValuesBeyondAnyKeyAreAnError(t *testing.T) {
	for input, v := range map[types.Type]types.Value{
		types.Numeric:  numeric("1e400"),
		types.Interval: types.NewInterval(types.Span{Months: math.MaxInt32}),
	} {
		spec := specOf(kindNamed("gk"), input, 0.01)
		if err := spec.Tree.New(&summary.Context{Spec: &spec}).Add(v); err == nil || types.AsError(err).Hint == "" {
			t.Errorf("%s: got %v, want an error with a hint", input, err)
		}
	}
}
