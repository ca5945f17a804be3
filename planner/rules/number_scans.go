package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
)

// numberScans gives each gather its place in the statement's one network query.
// Those that ask for the same thing share a place.
func numberScans(_ *planning, root relational.Node) relational.Node {
	var scans []*fragment.Scan
	return rewriteEach(root, func(g *relational.Gather) relational.Node {
		c := *g
		c.Index = slices.IndexFunc(scans, func(other *fragment.Scan) bool { return sameScan(&g.Scan, other) })
		if c.Index < 0 {
			c.Index, scans = len(scans), append(scans, &g.Scan)
		}
		return &c
	})
}

func sameScan(a, b *fragment.Scan) bool {
	return a.Log == b.Log && a.Grouped == b.Grouped && slices.Equal(a.Columns, b.Columns) &&
		a.Limit == b.Limit && slices.Equal(a.OrderBy, b.OrderBy) &&
		expr.Equal(a.Filter, b.Filter) && slices.EqualFunc(a.Keys, b.Keys, expr.Equal) &&
		slices.EqualFunc(a.Calls, b.Calls, func(x, y aggregate.Call) bool { return x.Equal(&y) })
}
