package fragment_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	ft "github.com/rootward/rootward/operators/fragment/fragmenttest"
	"github.com/rootward/rootward/types"
)

func operator(name string, a, b expr.Expr) expr.Expr {
	f := expr.Find(name, a.Type(), b.Type())
	return &expr.Call{Func: f, Args: []expr.Expr{a, b}, Typ: f.Result}
}

func bigint(n int) expr.Expr { return ft.Literal(types.Int8, fmt.Sprint(n)) }

// numbered deals rows (i mod groups, i, "room i mod 3") to motes in turn. Every seventh i is NULL.
func numbered(motes, rows, groups int) []ft.Log {
	logs := make([]ft.Log, motes)
	for i := range rows {
		row := types.Row{types.NewInt(int64(i % groups)), types.NewInt(int64(i)), types.NewText(fmt.Sprint("room ", i%3))}
		if i%7 == 6 {
			row[1] = types.Null
		}
		logs[i%motes] = append(logs[i%motes], row)
	}
	return logs
}

func numberedScan() (fragment.Scan, []expr.Expr) {
	return ft.NewScan(types.Int8, types.Int8, types.Text)
}

func exactly(scan *fragment.Scan, calls ...aggregate.Call) {
	for _, call := range calls {
		ft.Summarise(scan, summary.Spec{Tree: aggregate.ExactKind(call.Ask()), Multipath: multipath.List}, call)
	}
}

// run returns the first epoch's rows as sorted lines.
func run(t *testing.T, net ft.Network, plan fragment.Plan, logs []ft.Log) []string {
	t.Helper()
	plan.Fractional = net.Split
	if err := net.Start(&plan); err != nil {
		t.Fatal(err)
	}
	scans, err := net.Epoch(logs)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for number, rows := range scans {
		scan := plan.Scans[number]
		for _, row := range rows {
			var fields []string
			for i, key := range scan.Keys {
				fields = append(fields, types.FormatText(key.Type(), row[i], nil))
			}
			for i, call := range scan.Calls {
				fields = append(fields, types.FormatText(call.Type, row[len(scan.Keys)+i], nil))
			}
			lines = append(lines, strings.Join(fields, " "))
		}
	}
	slices.Sort(lines)
	return lines
}

func planOf(scans ...fragment.Scan) fragment.Plan { return fragment.Plan{Scans: scans} }

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestGroupsAndFilters(t *testing.T) {
	scan, c := numberedScan()
	scan.Keys, scan.Filter = c[:1], operator("<>", c[2], ft.Literal(types.Text, "room 2"))
	large := ft.Call("count")
	large.Filter = operator(">", c[1], bigint(4))
	exactly(&scan, ft.Call("count"), ft.Call("count", c[1]), ft.Call("sum", c[1]), large, ft.Call("max", c[2]))
	// Rows 0, 1, 3, 4, 6 (NULL), 7 and 9 pass the filter.
	expect(t, run(t, ft.Network{Shape: ft.Line(4)}, planOf(scan), numbered(4, 10, 2)),
		"0 3 2 4 0 room 1", "1 4 4 20 2 room 1")
}

// mixedPlan has a grouped scan, a scan without keys and a scan of rows.
func mixedPlan() fragment.Plan {
	grouped, c := numberedScan()
	whole, raw := grouped, grouped
	distinct, joined := ft.Call("count", c[2]), ft.Call("string_agg", c[2], ft.Literal(types.Text, ","))
	distinct.Distinct, joined.OrderBy = true, []aggregate.SortKey{{Expr: c[1], Descending: true}, {Expr: c[2]}}
	grouped.Keys = c[:1]
	exactly(&grouped, ft.Call("count"), ft.Call("sum", c[1]), ft.Call("median", c[1]), ft.Call("min", c[2]), distinct, joined)
	exactly(&whole, ft.Call("sum", c[1]))
	raw.Keys, raw.Filter = c, operator("<", c[0], bigint(30))
	return planOf(grouped, whole, raw)
}

func TestEveryWayUpGivesTheSameRows(t *testing.T) {
	const motes, rows, groups = 25, 3000, 300
	logs, bush := numbered(motes, rows, groups), ft.Bush(motes, rand.New(rand.NewPCG(1, 2)))
	want := run(t, ft.Network{Shape: ft.Line(1)}, mixedPlan(), numbered(1, rows, groups))
	if len(want) != groups+1+rows/10 {
		t.Fatalf("one mote gives %d rows", len(want))
	}
	for name, net := range map[string]ft.Network{
		"tree":             {Shape: bush},
		"multipath":        {Shape: bush, DeltaDepth: motes},
		"tributaries":      {Shape: bush, DeltaDepth: 2},
		"fractional":       {Shape: bush, Split: true},
		"spills":           {Shape: bush, MaxGroups: 5},
		"multipath spills": {Shape: bush, MaxGroups: 5, DeltaDepth: 2},
	} {
		t.Run(name, func(t *testing.T) { expect(t, run(t, net, mixedPlan(), logs), want...) })
	}
	t.Run("collect", func(t *testing.T) {
		plan := mixedPlan()
		plan.Collect = true
		expect(t, run(t, ft.Network{Shape: bush}, plan, logs), want...)
	})
}

func TestRowsWithoutColumnsStillCount(t *testing.T) {
	scan, _ := numberedScan()
	if got := run(t, ft.Network{Shape: ft.Line(3)}, planOf(scan), numbered(3, 13000, 1)); len(got) != 13000 {
		t.Errorf("got %d rows", len(got))
	}
}

func TestMotesForwardOnlyTheFirstRows(t *testing.T) {
	scan, c := numberedScan()
	scan.Keys, scan.Limit, scan.OrderBy = c[1:2], 3, []fragment.SortKey{{Key: 0, Descending: true}}
	expect(t, run(t, ft.Network{Shape: ft.Line(5)}, planOf(scan), numbered(5, 499, 1)), "495", "497", "498")
}

func TestAnErrorOnAMoteFailsTheQuery(t *testing.T) {
	scan, c := numberedScan()
	exactly(&scan, ft.Call("sum", operator("/", bigint(1), operator("-", c[1], bigint(4)))))
	net, plan := ft.Network{Shape: ft.Line(5)}, planOf(scan)
	if err := net.Start(&plan); err != nil {
		t.Fatal(err)
	}
	if _, err := net.Epoch(numbered(5, 5, 1)); err == nil || types.AsError(err).Code != types.DivisionByZero {
		t.Errorf("got %v, want a division by zero from the deepest mote", err)
	}
}

func TestTreeSummariesStayExactAtAMultipathBase(t *testing.T) {
	scan, c := numberedScan()
	ft.Summarise(&scan, summary.Spec{Tree: exact.Sum, Multipath: multipath.FMSum, RelativeError: 0.2, Confidence: 0.99}, ft.Call("sum", c[1]))
	expect(t, run(t, ft.Network{Shape: ft.Line(1), DeltaDepth: 1}, planOf(scan), numbered(1, 1000, 1)), "428571")
}

func TestDeadbandHoldsReadingsAndWidensBounds(t *testing.T) {
	scan, c := ft.NewScan(types.Float8)
	sum := ft.Call("sum", c[0])
	ft.Summarise(&scan, summary.Spec{Tree: exact.Avg}, sum, sum.WithFacet(aggregate.Lower), sum.WithFacet(aggregate.Upper))
	scan.Summaries[0].Deadband = 0.5
	net, plan := ft.Network{Shape: ft.Line(2)}, planOf(scan)
	if err := net.Start(&plan); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct{ reading, want float64 }{{20, 30}, {20.25, 30}, {19.75, 30}, {20.5, 30.5}} {
		rows, err := net.Epoch([]ft.Log{{{types.NewFloat(10)}}, {{types.NewFloat(step.reading)}}})
		if err != nil {
			t.Fatal(err)
		}
		if got := rows[0][0]; got[0].Float() != step.want || got[1].Float() != step.want-1 || got[2].Float() != step.want+1 {
			t.Errorf("at %g the sum is %g in [%g, %g], want %g ± 1", step.reading, got[0].Float(), got[1].Float(), got[2].Float(), step.want)
		}
	}
}
