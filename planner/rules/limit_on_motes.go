package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
)

// limitOnMotes has each mote pass on only the rows that can be among the first
// few. The base station still sorts and counts what arrives.
func limitOnMotes(_ *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(limit *relational.Limit) relational.Node {
		rows, ok := wantedRows(limit)
		if !ok {
			return limit
		}
		below, order := limit.Child, []relational.SortKey(nil)
		if sorted, ok := below.(*relational.Sort); ok {
			below, order = sorted.Child, sorted.Keys
		}
		base, columns := unprojected(below)
		g, ok := base.(*relational.Gather)
		if !ok || g.Scan.Grouped {
			return limit
		}
		limited := *g
		limited.Scan.Limit = rows
		for _, key := range order {
			e := substitute(key.Expr, columns)
			if column, plain := e.(*expr.Column); plain && slices.Contains(g.Slots, column.Slot) {
				limited.Scan.OrderBy = append(limited.Scan.OrderBy, fragment.SortKey{
					Key: slices.Index(g.Slots, column.Slot), Descending: key.Descending, NullsFirst: key.NullsFirst,
				})
			} else if reads(e, g.Slots) || isVolatile(e) {
				return limit
			}
		}
		return withLeaf(limit, &limited)
	})
}

// wantedRows returns how many rows a limit reads, if that is a known and modest number.
func wantedRows(limit *relational.Limit) (int, bool) {
	const most = 1 << 20
	count, known := limit.Count.(*expr.Const)
	if !known || limit.Ties != nil || count.Value.IsNull() || count.Value.Int() < 1 || count.Value.Int() > most {
		return 0, false
	}
	if limit.Offset == nil {
		return int(count.Value.Int()), true
	}
	offset, known := limit.Offset.(*expr.Const)
	if !known || offset.Value.Int() < 0 || offset.Value.Int() > most {
		return 0, false
	}
	return int(count.Value.Int() + offset.Value.Int()), true
}

// withLeaf replaces the gather at the end of a chain of nodes.
func withLeaf(n relational.Node, leaf *relational.Gather) relational.Node {
	if _, ok := n.(*relational.Gather); ok {
		return leaf
	}
	return n.Map(relational.Mapper{Node: func(child relational.Node) relational.Node { return withLeaf(child, leaf) }})
}
