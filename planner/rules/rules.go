// Package rules rewrites the binder's plan into one that asks the least of the
// radio and of the base station.
//
// Each rule has a name and a file, keeps the statement's result, and runs once,
// in a fixed order. After the last, every use of sensors or readings is a
// [relational.Gather]. The rules use no statistics.
//
// It is not a public API.
package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// Options tell the rules about the statement's circumstances.
type Options struct {
	// Env has the parameters and the time zone, and no row.
	Env *expr.Env
	// Preliminaries lets subqueries run ahead of the statement.
	Preliminaries bool
	// Repeatable says that a second network query for the same instant sees the same samples.
	Repeatable bool
	// Trace, if set, is shown the plan after each rule.
	Trace func(rule string, plan relational.Plan)
}

// Result is a plan that is ready to run.
type Result struct {
	relational.Plan
	// Preliminaries must run first, in order. Each yields one value, which
	// becomes a further parameter for those after it and for the plan.
	Preliminaries []relational.Plan
}

var rules = []struct {
	name  string
	apply func(*planning, relational.Node) relational.Node
}{
	{"fold_constants", foldConstants},
	{"inline_with", inlineWith},
	{"push_filters", pushFilters},
	{"push_limits", pushLimits},
	{"order_joins", orderJoins},
	{"hash_joins", hashJoins},
	{"prune_columns", pruneColumns},
	{"subqueries_first", subqueriesFirst},
	{"filter_on_motes", filterOnMotes},
	{"bound_scans", boundScans},
	{"aggregate_on_motes", aggregateOnMotes},
	{"index_correlated", indexCorrelated},
	{"narrow_rows", narrowRows},
	{"distinct_on_motes", distinctOnMotes},
	{"project_on_motes", projectOnMotes},
	{"limit_on_motes", limitOnMotes},
	{"number_scans", numberScans},
}

// planning is the state that the rules share.
type planning struct {
	Options
	layout        relational.Layout
	result        []expr.Slot
	preliminaries []relational.Plan
}

// Apply runs all the rules. It does not change the plan that it is given.
func Apply(plan relational.Plan, options Options) Result {
	p := &planning{Options: options, layout: slices.Clip(plan.Layout), result: plan.Result}
	for _, rule := range rules {
		plan.Root = rule.apply(p, plan.Root)
		plan.Layout = p.layout
		if p.Trace != nil {
			p.Trace(rule.name, plan)
		}
	}
	return Result{Plan: plan, Preliminaries: p.preliminaries}
}

// rewriteEach replaces every node of type T, from the leaves up.
func rewriteEach[T relational.Node](root relational.Node, change func(T) relational.Node) relational.Node {
	if !relational.Has[T](root) {
		return root
	}
	return relational.Rewrite(root, func(n relational.Node) relational.Node {
		if match, ok := n.(T); ok {
			return change(match)
		}
		return n
	})
}

// rewriteSubqueries replaces every subquery, from the innermost out.
func rewriteSubqueries(root relational.Node, change func(*relational.Subquery) *relational.Subquery) relational.Node {
	return relational.RewriteExprs(root, func(e expr.Expr) expr.Expr {
		if s, ok := e.(*relational.Subquery); ok {
			return change(s)
		}
		return e
	})
}

// rewriteQueries applies change to the plan of each subquery, and then to the root.
func rewriteQueries(root relational.Node, change func(relational.Node) relational.Node) relational.Node {
	return change(rewriteSubqueries(root, func(s *relational.Subquery) *relational.Subquery {
		return s.Map(relational.Mapper{Node: change})
	}))
}
