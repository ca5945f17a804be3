package frequent_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// collect sends each mote's readings up a tree, in which a mote's parent comes before it.
func collect(t *testing.T, spec summary.Spec, parent func(mote int) int, readings [][]types.Value) summary.Summary {
	t.Helper()
	parents, heights := make([]int, len(readings)), make([]int, len(readings))
	for mote := len(readings) - 1; mote > 0; mote-- {
		parents[mote] = parent(mote)
		heights[parents[mote]] = max(heights[parents[mote]], heights[mote]+1)
	}
	inboxes := make([][][]byte, len(readings))
	for mote := len(readings) - 1; ; mote-- {
		ctx := &summary.Context{Spec: &spec, Place: summary.Place{Height: heights[mote] + 1, MaxHeight: heights[0] + 1}}
		s := spec.Tree.New(ctx)
		for _, v := range readings[mote] {
			must(t, s.Add(v))
		}
		for _, src := range inboxes[mote] {
			child := spec.Tree.New(ctx)
			_, err := child.Decode(src)
			must(t, err)
			must(t, s.Merge(child))
		}
		if mote == 0 {
			return s
		}
		s.Shrink()
		sent := s.Encode(nil)
		if spec.MaxBytes > 0 && len(sent) > spec.MaxBytes {
			t.Fatalf("mote %d sent %d bytes, over the limit of %d", mote, len(sent), spec.MaxBytes)
		}
		inboxes[parents[mote]] = append(inboxes[parents[mote]], sent)
	}
}

func line(mote int) int { return mote - 1 }

func about(ask summary.Ask, support float64) summary.Question {
	return summary.Question{Ask: ask, Args: []types.Value{types.NewFloat(support)}}
}

func ask(t *testing.T, s summary.Summary, ask summary.Ask, support float64) summary.Answer {
	t.Helper()
	a, err := s.Answer(about(ask, support))
	must(t, err)
	return a
}

func TestNoFrequentValueIsMissedAndCountsAreBounded(t *testing.T) {
	const motes, each, epsilon, support = 16, 60, 0.05, 0.1
	pruned := 0
	for seed := range uint64(1008) {
		random := rand.New(rand.NewPCG(seed, 0))
		zipf := rand.NewZipf(random, 1.1+random.Float64(), 1, 200)
		parent := []func(int) int{line, func(int) int { return 0 }, func(mote int) int { return max(mote-4, 0) }, random.IntN}[seed%4]
		values, truth := make([]types.Value, motes*each), map[types.Value]int64{}
		for i := range values {
			values[i] = types.NewInt(int64(zipf.Uint64()))
			truth[values[i]]++
		}
		if seed/4%2 == 1 {
			slices.SortFunc(values, types.Compare)
		}
		spec := summary.Spec{Tree: frequent.Kinds()[seed%3], Input: types.Int8, Epsilon: epsilon, MaxBytes: int(seed / 24 % 2 * 20)}
		s := collect(t, spec, parent, slices.Collect(slices.Chunk(values, each)))
		items, counts := ask(t, s, summary.AskFrequent, support), ask(t, s, summary.AskFrequentCounts, support)
		if counts.RankError > 0 {
			pruned++
		}
		for v, count := range truth {
			share, i := float64(count)/(motes*each), slices.Index(items.Value.Items(), v)
			switch {
			case i < 0 && share >= support && !items.Upper.IsNull():
				t.Fatalf("seed %d: a value with a share of %.3f is missing", seed, share)
			case share < support && slices.Contains(items.Lower.Items(), v):
				t.Fatalf("seed %d: a value with a share of %.3f is said to be surely frequent", seed, share)
			case i >= 0 && share < support-epsilon && spec.MaxBytes == 0:
				t.Fatalf("seed %d: a value with a share of %.3f is reported", seed, share)
			case i >= 0 && (count < counts.Lower.Items()[i].Int() || count > counts.Upper.Items()[i].Int()):
				t.Fatalf("seed %d: a count of %d is outside its bounds", seed, count)
			}
		}
	}
	if pruned < 500 {
		t.Errorf("only %d runs pruned anything", pruned)
	}
}

func TestValuesOfAnyTypeAreCountedByEquality(t *testing.T) {
	text := types.NewText
	numeric := func(digits int64, exponent int32) types.Value { return types.NewNumeric(apd.New(digits, exponent)) }
	span := func(days int32, hours int64) types.Value {
		return types.NewInterval(types.Span{Days: days, Micros: hours * 3600e6})
	}
	for input, v := range map[types.Type][3]types.Value{
		types.Text:     {text("hall"), text("hall"), text("Hall")},
		types.Bool:     {types.NewBool(true), types.NewBool(true), types.NewBool(false)},
		types.Float8:   {types.NewFloat(math.NaN()), types.NewFloat(-math.NaN()), types.NewFloat(2.67)},
		types.Numeric:  {numeric(10, -1), numeric(100, -2), numeric(2, 0)},
		types.Interval: {span(1, 0), span(0, 24), span(0, 23)},
	} {
		s := collect(t, summary.Spec{Tree: frequent.Hybrid, Input: input, Epsilon: 0.01}, line, [][]types.Value{nil, v[:1], v[1:]})
		got := ask(t, s, summary.AskFrequent, 0.3).Value.Items()
		if len(got) != 2 || types.Compare(got[0], v[0]) != 0 || types.Compare(got[1], v[2]) != 0 {
			t.Errorf("%s: %d frequent values, or the wrong ones", input, len(got))
		}
	}
}

func TestAnAnswerThatMayMissValuesSaysSo(t *testing.T) {
	readings := make([][]types.Value, 2)
	for i := range 1000 {
		readings[1] = append(readings[1], types.NewText(fmt.Sprint("value ", i%100)))
	}
	spec := summary.Spec{Tree: frequent.MinMaxLoad, Input: types.Text, Epsilon: 0.05}
	if _, err := collect(t, spec, line, readings).Answer(about(summary.AskFrequent, 0.005)); err == nil || types.AsError(err).Hint == "" {
		t.Errorf("a support below epsilon gives the error %v", err)
	}
	spec.MaxBytes = 20
	if a := ask(t, collect(t, spec, line, readings), summary.AskFrequent, 0.005); !a.Upper.IsNull() {
		t.Error("a summary that dropped frequent values gives an upper bound")
	}
	spec.MaxBytes = 4
	if spec.Tree.Check(&spec) == nil {
		t.Error("four bytes are accepted")
	}
}
