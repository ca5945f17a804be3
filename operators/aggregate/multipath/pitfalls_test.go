package multipath_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

func defaults(tree, kind *summary.Kind, input types.Type) summary.Spec {
	return summary.Spec{Tree: tree, Multipath: kind, Input: input, Epsilon: 0.01, RelativeError: 0.05, Confidence: 0.99}
}

// everywhere asks with all values on one deep mote, and with them spread over a grid, under
// multipath, tributaries and a tree.
func everywhere(t *testing.T, spec summary.Spec, values []types.Value, q summary.Question, check func(summary.Answer)) {
	t.Helper()
	const motes = 9
	dealt := make([][]types.Value, motes)
	for i, v := range values {
		dealt[i%motes] = append(dealt[i%motes], v)
	}
	for _, held := range [][][]types.Value{dealt, append(make([][]types.Value, motes-1), values)} {
		for _, delta := range []int{motes, 4, 0} {
			e := &epoch{t: t, network: grid(3), spec: spec, seed: 1, delta: delta, readings: func(mote int) []types.Value { return held[mote] }}
			check(e.ask(e.run(), q))
		}
	}
}

func gives(t *testing.T, want string) func(summary.Answer) {
	return func(a summary.Answer) {
		t.Helper()
		if got := show(a.Value); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestQuantilesOfAwkwardValues(t *testing.T) {
	half, inf := types.NewFloat(0.5), math.Inf(1)
	for _, c := range []struct {
		values    []types.Value
		fractions types.Value
		want      string
	}{
		{floats(-12.5, -3, 0, 4, 21), half, "0"},
		{floats(1e-9, 100, 200, 300, 1e19), half, "200"},
		{floats(-inf, 40, 41, 42, inf), half, "41"},
		{floats(40, 41, 41, 42, math.NaN()), half, "41"},
		{floats(2.67), half, "2.67"},
		{nil, half, "NULL"},
	} {
		for _, kind := range []*summary.Kind{multipath.Quantiles, multipath.Sample} {
			spec, q := defaults(multipath.TreeSample, kind, types.Float8), question(summary.AskQuantile, types.Float8, c.fractions)
			everywhere(t, spec, c.values, q, gives(t, c.want))
			spec.Epsilon = 0.08 // Now the sample holds few of the readings.
			everywhere(t, spec, slices.Repeat(c.values, 400), q, gives(t, c.want))
		}
	}
	ends := types.NewArray(append(floats(0, 0.2, 0.21, 1), types.Null))
	everywhere(t, defaults(multipath.TreeSample, multipath.Sample, types.Float8), floats(10, 20, 30, 40, 50),
		question(summary.AskQuantile, types.Float8Array, ends), gives(t, "[10 10 20 50 NULL]"))
}

func TestSumsOfAwkwardValues(t *testing.T) {
	inf := math.Inf(1)
	for _, kind := range []*summary.Kind{multipath.Sum, multipath.FMSum} {
		spec, q := defaults(exact.Sum, kind, types.Float8), question(summary.AskSum, types.Float8)
		for _, spec.MaxBytes = range []int{0, 25} {
			everywhere(t, spec, nil, q, gives(t, "NULL"))
			everywhere(t, spec, floats(0, 0, 0, 0, 0, 0, 0, 0, 0), q, gives(t, "0"))
			everywhere(t, spec, floats(1, 2, 3, 4, 5, 6, 7, 8, -inf), q, gives(t, "-Inf"))
			everywhere(t, spec, floats(inf, 2, 3, 4, 5, 6, 7, 8, -inf), q, gives(t, "NaN"))
			for _, values := range [][]float64{{1e-9, 100, 200, 300, 1e19}, {-12.5, -3, 0, 4, 21}, {1e-300, 3e-300}} {
				var sum float64
				for _, v := range values {
					sum += v
				}
				everywhere(t, spec, floats(values...), q, func(a summary.Answer) {
					if !within(types.NewFloat(sum), a.Lower, a.Upper) {
						t.Errorf("%s: the sum of %v is not in [%s, %s]", kind.Method, values, show(a.Lower), show(a.Upper))
					}
				})
			}
		}
	}
	huge := []types.Value{types.NewInt(9e18), types.NewInt(9e18)}
	everywhere(t, defaults(exact.Sum, multipath.Sum, types.Int8), huge, question(summary.AskSum, types.Numeric), gives(t, "1.8e+19"))
	everywhere(t, defaults(exact.Sum, multipath.FMSum, types.Int8), huge, question(summary.AskSum, types.Numeric), func(a summary.Answer) {
		if miss := summary.Number(a.Value)/1.8e19 - 1; math.Abs(miss) > 0.2 {
			t.Errorf("fm gives %s for 1.8e19", show(a.Value))
		}
	})
}

func TestConstantReadingsHaveTheirValueAsMeanAndNoVariance(t *testing.T) {
	for _, c := range []struct {
		kind *summary.Kind
		ask  summary.Ask
		want string
	}{
		{multipath.Avg, summary.AskAvg, "2.67"},
		{multipath.Variance, summary.AskVarSamp, "0"},
		{multipath.FMVariance, summary.AskStddevPop, "0"},
	} {
		e := &epoch{t: t, network: grid(12), delta: 144, spec: defaults(exact.Moments, c.kind, types.Float8)}
		e.spec.MaxBytes, e.readings = 70, func(int) []types.Value { return floats(2.67) }
		gives(t, c.want)(e.ask(e.run(), question(c.ask, types.Float8)))
	}
}

func texts(n int) (values []types.Value) {
	for i := range n {
		values = append(values, types.NewText(fmt.Sprint("value ", i)))
	}
	return values
}

func TestSmallCountsAreExact(t *testing.T) {
	for _, n := range []int{0, 1, 2, 10} {
		spec := defaults(multipath.Distinct, multipath.Distinct, types.Text)
		for _, spec.MaxBytes = range []int{0, 48} {
			everywhere(t, spec, slices.Repeat(texts(n), 7), question(summary.AskDistinct, types.Int8), gives(t, fmt.Sprint(n)))
		}
		everywhere(t, defaults(exact.Count, multipath.Count, types.Text), texts(n), question(summary.AskCount, types.Int8), gives(t, fmt.Sprint(n)))
	}
}

func TestASummaryThatOnlyLooksEmptyHidesNoReadings(t *testing.T) {
	for _, kind := range []*summary.Kind{multipath.Frequent, multipath.Classes} {
		spec, sevens := defaults(frequent.Hybrid, kind, types.Text), slices.Repeat([]types.Value{types.NewText("7")}, 5)
		q := question(summary.AskFrequent, types.TextArray, floats(0.2)...)
		everywhere(t, spec, append(texts(1000), sevens...), q, gives(t, "[]"))
		everywhere(t, spec, append(texts(1000), slices.Repeat(sevens, 80)...), q, gives(t, "[7]"))
		everywhere(t, spec, nil, q, gives(t, "NULL"))
	}
}

func TestListIsExactAndAutoLeavesItOnlyForSomethingSmaller(t *testing.T) {
	q := question(summary.AskSum, types.Float8)
	run := func(kind *summary.Kind, side int) (isExact bool, busiestBytes int) {
		e := &epoch{t: t, network: grid(side), delta: side * side, spec: defaults(exact.Sum, kind, types.Float8)}
		e.readings = func(mote int) []types.Value { return floats(float64(mote) / 4) }
		a := e.ask(e.run(), q)
		return a.Lower == a.Upper && a.Value == e.truth(exact.Sum, q), e.busiestBytes()
	}
	smallExact, _ := run(multipath.Sum, 4)
	largeExact, autoBytes := run(multipath.Sum, 12)
	listExact, listBytes := run(multipath.List, 12)
	if !smallExact || largeExact || !listExact || 2*autoBytes > listBytes {
		t.Errorf("exact: %t, %t and %t; auto sends %d bytes and list %d", smallExact, largeExact, listExact, autoBytes, listBytes)
	}
}

func TestSampleOfKValuesHasNoneTwice(t *testing.T) {
	spec := defaults(multipath.TreeSample, multipath.Quantiles, types.Text)
	spec.Size = 12
	everywhere(t, spec, texts(200), question(summary.AskSample, types.TextArray, types.NewInt(12)), func(a summary.Answer) {
		different := slices.CompactFunc(slices.SortedFunc(slices.Values(a.Value.Items()), types.Compare), types.Identical)
		if len(different) != 12 {
			t.Errorf("the sample is %s", show(a.Value))
		}
	})
}

func TestWhatCannotWorkIsRefusedWithAHint(t *testing.T) {
	refused := func(kind *summary.Kind, spec summary.Spec, hint string) {
		t.Helper()
		if err := kind.Check(&spec); err == nil || !strings.Contains(types.AsError(err).Hint, hint) {
			t.Errorf("kind %d with %+v: error %v, want a hint with %q", kind.ID, spec, err, hint)
		}
	}
	for _, kind := range multipath.Kinds()[1:] {
		refused(kind, summary.Spec{Input: types.Float8, MaxBytes: 4}, "at least")
	}
	refused(multipath.FMSum, summary.Spec{Input: types.Float8}, "'list'")
	refused(multipath.FMSum, summary.Spec{Input: types.Interval, RelativeError: 0.05}, "'list'")
	refused(multipath.Sum, summary.Spec{Input: types.Float8, Size: 1 << 20}, "size from")
}

func FuzzDecode(f *testing.F) {
	trees := map[summary.Ask]*summary.Kind{
		summary.AskQuantile: multipath.TreeSample, summary.AskFrequent: frequent.Hybrid, summary.AskDistinct: multipath.Distinct,
	}
	contexts := map[uint8]*summary.Context{}
	for _, kind := range multipath.Kinds() {
		spec := defaults(cmp.Or(trees[kind.Answers[0]], exact.Moments), kind, types.Float8)
		spec.MaxBytes = 70
		ctx := &summary.Context{Spec: &spec, Place: summary.Place{Depth: 1}, Params: []byte{0}}
		contexts[kind.ID] = ctx
		s := kind.New(ctx)
		for origin := range uint64(60) {
			tree := spec.Tree.New(ctx)
			_ = tree.Add(types.NewFloat(float64(origin * origin)))
			if synopsis, ok := s.(summary.DuplicateInsensitive); ok {
				_ = synopsis.Convert(tree, origin)
			} else {
				_ = s.Merge(tree)
			}
			if s.Shrink(); origin%29 == 1 {
				f.Add(kind.ID, s.Encode(nil))
			}
		}
	}
	f.Fuzz(func(t *testing.T, id uint8, src []byte) {
		ctx := contexts[id]
		if ctx == nil {
			return
		}
		kind := ctx.Spec.Multipath
		read, again := kind.New(ctx), kind.New(ctx)
		if _, err := read.Decode(src); err != nil {
			return
		}
		if _, err := again.Decode(read.Encode(nil)); err != nil {
			t.Fatalf("what was decoded does not survive encoding: %v", err)
		}
		if read.Merge(again) != nil {
			return
		}
		_, _ = read.Answer(question(kind.Answers[0], types.Float8, floats(0.5)...))
		if read.Shrink(); kind != multipath.List && len(read.Encode(nil)) > ctx.Spec.MaxBytes {
			t.Errorf("%d bytes after shrinking", len(read.Encode(nil)))
		}
	})
}
