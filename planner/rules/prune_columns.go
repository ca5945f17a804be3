package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// pruneColumns drops the columns, aggregates and window functions that nothing reads.
func pruneColumns(p *planning, root relational.Node) relational.Node {
	return newPruner(p).node(root)
}

// pruner walks a plan from its readers to what they read. When it reaches a
// node, it knows which of the node's outputs are needed.
type pruner struct {
	needed []bool // by slot
	// measured is set once a byte count is needed, which keeps the aggregates below it.
	measured bool
	// narrows, if set, picks the children whose other outputs are to be hidden.
	narrows func(parent, child relational.Node) bool
}

func newPruner(p *planning) *pruner {
	r := &pruner{needed: make([]bool, len(p.layout))}
	r.need(p.result)
	return r
}

func (r *pruner) need(slots []expr.Slot) {
	for _, slot := range slots {
		r.needed[slot] = true
	}
}

func (r *pruner) node(n relational.Node) relational.Node {
	n = r.dropUnneeded(n).Map(relational.Mapper{Expr: r.expr})
	if join, ok := n.(*relational.Join); ok {
		// The right side goes first, since it may read the left.
		c := *join
		c.Right = r.child(join, join.Right)
		c.Left = r.child(join, join.Left)
		return &c
	}
	return n.Map(relational.Mapper{Node: func(child relational.Node) relational.Node { return r.child(n, child) }})
}

// child prunes a node. Its parent is nil at the top of a query.
func (r *pruner) child(parent, child relational.Node) relational.Node {
	if r.narrows == nil || !r.narrows(parent, child) {
		return r.node(child)
	}
	wanted := keepNeeded(r, child.Outputs(), child.Outputs())
	return &relational.Narrow{Child: r.node(child), Slots: wanted}
}

func (r *pruner) expr(e expr.Expr) expr.Expr {
	r.need(expr.Slots(e))
	r.measured = r.measured || expr.Contains(e, countsBytes)
	return relational.MapSubqueries(e, func(s *relational.Subquery) expr.Expr {
		return s.Map(relational.Mapper{Expr: r.expr}).Map(relational.Mapper{Node: func(plan relational.Node) relational.Node {
			return r.child(nil, plan)
		}})
	})
}

// dropUnneeded trims what n itself computes, and notes the slots that it copies.
func (r *pruner) dropUnneeded(n relational.Node) relational.Node {
	switch n := n.(type) {
	case *relational.Project:
		columns, _ := split(n.Columns, func(a relational.Assignment) bool { return r.needed[a.Slot] || isVolatile(a.Expr) })
		if len(columns) == 0 {
			return r.dropUnneeded(n.Child)
		}
		return &relational.Project{Child: n.Child, Columns: columns}
	case *relational.Aggregate:
		if r.measured {
			return n
		}
		c := *n
		c.Calls, c.Slots = keepNeeded(r, n.Calls, n.Slots), keepNeeded(r, n.Slots, n.Slots)
		if len(c.Keys)+len(c.Calls) == 0 && !relational.Has[*relational.SensorScan](c.Child) {
			return &relational.Values{Rows: [][]expr.Expr{nil}}
		}
		return &c
	case *relational.Window:
		c := *n
		if c.Calls = keepNeeded(r, n.Calls, relational.Computes(n)); len(c.Calls) == 0 {
			return r.dropUnneeded(n.Child)
		}
		return &c
	case *relational.SetOp:
		c := *n
		if n.Kind == relational.Union && n.All {
			c.Left.Slots, c.Right.Slots = keepNeeded(r, n.Left.Slots, n.Slots), keepNeeded(r, n.Right.Slots, n.Slots)
			c.Slots = keepNeeded(r, n.Slots, n.Slots)
		}
		r.need(slices.Concat(c.Left.Slots, c.Right.Slots))
		return &c
	case *relational.Recursion:
		r.need(slices.Concat(n.Seed.Slots, n.Step.Slots))
	case *relational.With:
		r.need(n.Query.Slots)
	}
	return n
}

// keepNeeded returns the items whose slots, at the same index, are needed.
func keepNeeded[T any](r *pruner, items []T, slots []expr.Slot) []T {
	var kept []T
	for i, item := range items {
		if r.needed[slots[i]] {
			kept = append(kept, item)
		}
	}
	return kept
}
