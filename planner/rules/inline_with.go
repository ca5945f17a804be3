package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// inlineWith puts a WITH query in the place of its only reader, so that other
// rules can see through it, and drops one that nothing reads. A plain selection
// from the motes is copied to every reader, whose aggregates can then run in the network.
func inlineWith(p *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(with *relational.With) relational.Node {
		readers := 0
		relational.Visitor{Node: func(n relational.Node) {
			if scan, ok := n.(*relational.CTEScan); ok && scan.CTE == with.CTE {
				readers++
			}
		}}.Walk(with.Body)

		query := with.Query.Node
		movable := !with.Materialized && !relational.ReadsOf(query).Volatile
		// Keeping the rows of a stream for a single reader would only fill the memory.
		single := readers == 1 && (movable || relational.Has[*relational.Sample](query))
		if readers > 0 && !single && (!movable || !isSelection(query)) {
			return with
		}
		return rewriteEach(with.Body, func(scan *relational.CTEScan) relational.Node {
			if scan.CTE != with.CTE {
				return scan
			}
			inlined, columns := query, p.copies(scan.Slots, with.Query.Slots)
			if !single {
				var renamed []relational.Assignment
				inlined, renamed = p.copySelection(query)
				for i := range columns {
					columns[i].Expr = substitute(columns[i].Expr, renamed)
				}
			}
			return projected(inlined, columns)
		})
	})
}

// isSelection reports whether n is only filters and projections over a sensor scan.
func isSelection(n relational.Node) bool {
	switch n.(type) {
	case *relational.SensorScan:
		return true
	case *relational.Filter, *relational.Project:
		return !slices.ContainsFunc(relational.Exprs(n), relational.HasSubquery) && isSelection(relational.Children(n)[0])
	}
	return false
}

// copySelection returns a copy of a selection that has slots of its own, and
// the new column for each old slot.
func (p *planning) copySelection(n relational.Node) (relational.Node, []relational.Assignment) {
	if scan, ok := n.(*relational.SensorScan); ok {
		c := *scan
		c.Slots = p.twins(scan.Slots)
		return &c, p.copies(scan.Slots, c.Slots)
	}
	child, renamed := p.copySelection(relational.Children(n)[0])
	n = n.Map(relational.Mapper{
		Node: func(relational.Node) relational.Node { return child },
		Expr: func(e expr.Expr) expr.Expr { return substitute(e, renamed) },
	})
	if project, ok := n.(*relational.Project); ok {
		old := relational.Computes(project)
		slots := p.twins(old)
		for i, slot := range slots {
			project.Columns[i].Slot = slot
		}
		renamed = append(renamed, p.copies(old, slots)...)
	}
	return n, renamed
}
