package exact_test

import (
	"math"
	"strings"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// relay passes values up a line of motes, one value at each, and returns the last summary.
func relay(t *testing.T, kind *summary.Kind, input types.Type, values string) (summary.Summary, error) {
	t.Helper()
	ctx := &summary.Context{Spec: &summary.Spec{Tree: kind, Input: input}}
	sent := kind.New(ctx)
	for text := range strings.FieldsSeq(values) {
		v, err := types.ParseText(input, text, nil)
		if err != nil {
			t.Fatal(err)
		}
		own, heard := kind.New(ctx), kind.New(ctx)
		if _, err := heard.Decode(sent.Encode(nil)); err != nil {
			t.Fatal(err)
		}
		if err := own.Add(v); err != nil {
			return nil, err
		}
		if err := own.Merge(heard); err != nil {
			return nil, err
		}
		sent = own
	}
	return sent, nil
}

func TestResultsHavePostgreSQLsTypesAndScales(t *testing.T) {
	for _, c := range []struct {
		ask           summary.Ask
		input, result types.Type
		values, want  string
	}{
		{summary.AskSum, types.Int4, types.Int8, "2147483647 2147483647", "4294967294"},
		{summary.AskSum, types.Int8, types.Numeric, "9000000000000000000 9000000000000000000 -1", "17999999999999999999"},
		{summary.AskSum, types.Numeric, types.Numeric, "1.10 2.205 1e30", "1000000000000000000000000000003.305"},
		{summary.AskSum, types.Numeric, types.Numeric, "Infinity -Infinity", "NaN"},
		{summary.AskSum, types.Float8, types.Float8, "18.61 19.9884 -0.5", "38.0984"},
		{summary.AskSum, types.Float8, types.Float8, "1e308 1e308", "22003"},
		{summary.AskSum, types.Float8, types.Float8, "1 Infinity", "Infinity"},
		{summary.AskSum, types.Float8, types.Float8, "", "NULL"},
		{summary.AskAvg, types.Int4, types.Numeric, "1 2", "1.5000000000000000"},
		{summary.AskAvg, types.Float8, types.Float8, "2.67 2.67 2.67", "2.67"},
		{summary.AskAvg, types.Interval, types.Interval, "1h 2h", "01:30:00"},
		{summary.AskVarSamp, types.Int4, types.Numeric, "1 2 3 4", "1.6666666666666667"},
		{summary.AskStddevSamp, types.Int4, types.Numeric, "1 2 3 4", "1.2909944487358056"},
		{summary.AskVarSamp, types.Int4, types.Numeric, "1", "NULL"},
		{summary.AskVarPop, types.Int4, types.Numeric, "1", "0"},
		{summary.AskVarSamp, types.Float8, types.Float8, "1000000004 1000000007 1000000013 1000000016", "30"},
		{summary.AskVarPop, types.Float8, types.Float8, "2.67 2.67 2.67 2.67 2.67 2.67 2.67", "0"},
		{summary.AskVarPop, types.Float8, types.Float8, "1 Infinity", "NaN"},
	} {
		kind := exact.Moments
		if c.ask <= summary.AskAvg {
			kind = exact.Avg
		}
		var answer summary.Answer
		s, err := relay(t, kind, c.input, c.values)
		if err == nil {
			answer, err = s.Answer(summary.Question{Ask: c.ask, Result: c.result})
		}
		got := types.FormatText(c.result, answer.Value, nil)
		if err != nil {
			got = string(types.AsError(err).Code)
		}
		if got != c.want {
			t.Errorf("question %d of %s %s: got %s, want %s", c.ask, c.input, c.values, got, c.want)
		}
	}
}

func TestReadingsTakeFewBytes(t *testing.T) {
	for _, c := range []struct {
		kind   *summary.Kind
		values string
		bytes  int
	}{
		{exact.Count, "1 2 3", 1},
		{exact.Sum, "18.61", 3},
		{exact.Sum, "18.61 19.04 22.5 17.99 20.02", 3},
		{exact.Avg, "18.61 19.04 22.5 17.99 20.02", 4},
		{exact.List, "18.61 19.04 22.5 17.99 20.02", 10},
	} {
		if s, err := relay(t, c.kind, types.Float8, c.values); err != nil || len(s.Encode(nil)) > c.bytes {
			t.Errorf("kind %d of %s takes %d bytes, want %d (%v)", c.kind.ID, c.values, len(s.Encode(nil)), c.bytes, err)
		}
	}
}

func TestSharesAddUpToTheWhole(t *testing.T) {
	for _, input := range []types.Type{types.Int8, types.Numeric, types.Float8} {
		whole, _ := relay(t, exact.Moments, input, "")
		for range 3 {
			share, _ := relay(t, exact.Moments, input, "1000000004 1000000007 1000000013 1000000016")
			share.(summary.Scalable).Divide(3)
			if err := whole.Merge(share); err != nil {
				t.Fatal(err)
			}
		}
		for ask, want := range map[summary.Ask]float64{summary.AskCount: 4, summary.AskSum: 4000000040, summary.AskVarSamp: 30} {
			if got, err := whole.Answer(summary.Question{Ask: ask, Result: types.Float8}); err != nil || math.Abs(got.Value.Float()-want) > 1e-6 {
				t.Errorf("question %d of %s: got %v, want %v (%v)", ask, input, got.Value.Float(), want, err)
			}
		}
	}
}
