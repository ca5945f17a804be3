package summary_test

import (
	"slices"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

func TestValuesLoseNothing(t *testing.T) {
	for typ, texts := range map[types.Type][]string{
		types.Bool:        {"f", "t"},
		types.Int8:        {"-9223372036854775808", "0", "9223372036854775807"},
		types.Float8:      {"-Infinity", "1e-300", "0.30000000000000004", "18.61", "NaN"},
		types.Numeric:     {"-Infinity", "-1.50", "0.000", "123456789012345678901234567890.5", "NaN"},
		types.Text:        {"", "room 1", "room 10", "röom"},
		types.Interval:    {"-1 year", "00:00:00.000001", "1 mon -3 days 02:00:00"},
		types.Timestamptz: {"-infinity", "2004-02-28 00:00:30+00"},
		types.TextArray:   {"{}", "{a,NULL}"},
	} {
		var values []types.Value
		for _, text := range texts {
			v, err := types.ParseText(typ, text, nil)
			if err != nil {
				t.Fatal(err)
			}
			values = append(values, v)
		}
		for _, v := range append(values, types.Null) {
			got, rest, err := summary.ReadValue(append(summary.AppendValue(nil, typ, v), 7), typ)
			if err != nil || len(rest) != 1 || !types.Identical(got, v) {
				t.Errorf("%s came back as %s (%v)", types.FormatText(typ, v, nil), types.FormatText(typ, got, nil), err)
			}
		}
		var w coding.Writer
		summary.WriteSorted(&w, typ, values)
		r := coding.NewReader(w.Bytes())
		same := func(a, b types.Value) bool { return types.FormatText(typ, a, nil) == types.FormatText(typ, b, nil) }
		if got := summary.NextSorted(&r, typ, uint64(len(values))); r.Close() != nil || !slices.EqualFunc(got, values, same) {
			t.Errorf("the sorted run %v did not come back", texts)
		}
	}
}

func TestTheLastBucketHoldsTheUpperBound(t *testing.T) {
	for v, want := range map[float64]int{-0.1: -1, 0: 0, 2.49: 0, 2.5: 1, 10: 3, 10.1: 4} {
		if got := summary.Bucket(types.NewFloat(v), types.NewFloat(0), types.NewFloat(10), 4); got != want {
			t.Errorf("%v is in bucket %d, want %d", v, got, want)
		}
	}
}
