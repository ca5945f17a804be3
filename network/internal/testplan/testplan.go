// Package testplan builds small plans for the tests of the network, without a planner.
//
// It is not a public API.
package testplan

import (
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

func scanOf(name string, t types.Type) (fragment.Scan, expr.Expr) {
	return fragment.Scan{Columns: []types.Column{{Name: name, Type: t}}, Slots: []expr.Slot{0}}, &expr.Column{Typ: t, Name: name}
}

func aggregated(scan fragment.Scan, function string, input expr.Expr, result types.Type, kind *summary.Kind) fragment.Scan {
	scan.Grouped, scan.Uses = true, []int{0}
	scan.Calls = []aggregate.Call{{Func: aggregate.Lookup(function), Args: []expr.Expr{input}, Type: result, Position: -1}}
	scan.Summaries = []fragment.Summary{{Input: input, Spec: summary.Spec{Tree: kind, Multipath: multipath.List, Input: input.Type(), Confidence: 0.99}}}
	return scan
}

// Sum adds up an attribute of type double precision, exactly under every routing.
func Sum(attribute string) *fragment.Plan {
	scan, input := scanOf(attribute, types.Float8)
	return &fragment.Plan{Scans: []fragment.Scan{aggregated(scan, "sum", input, types.Float8, exact.Sum)}}
}

// RollCall has a row for each mote, with its id and how often it was counted.
func RollCall() *fragment.Plan {
	scan, id := scanOf("nodeid", types.Int4)
	scan.Keys = []expr.Expr{id}
	return &fragment.Plan{Scans: []fragment.Scan{aggregated(scan, "count", id, types.Int8, exact.Count)}}
}
