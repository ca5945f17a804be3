package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// filterOnMotes hands the motes the conditions that they can evaluate.
func filterOnMotes(_ *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(filter *relational.Filter) relational.Node {
		scan, ok := filter.Child.(*relational.SensorScan)
		if !ok {
			return filter
		}
		sent, kept := split(expr.Conjuncts(filter.Condition), func(e expr.Expr) bool { return runsOnMotes(e, scan.Slots) })
		c := *scan
		c.Filter = expr.Conjoin(append(expr.Conjuncts(scan.Filter), sent...))
		return filtered(&c, kept)
	})
}
