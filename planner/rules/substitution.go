package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// substitute replaces the assigned slots in e with what is assigned to them.
func substitute(e expr.Expr, assignments []relational.Assignment) expr.Expr {
	return relational.RewriteExpr(e, func(e expr.Expr) expr.Expr {
		if replacement := assigned(e, assignments); replacement != nil {
			return replacement
		}
		return e
	})
}

// maxSubstitutedNodes bounds what substitution may make of an expression. Stacked
// projections that each read a column twice would otherwise double it at every level.
const maxSubstitutedNodes = 2000

// substitutesWell reports whether [substitute] leaves e of a modest size, or no larger.
func substitutesWell(e expr.Expr, assignments []relational.Assignment) bool {
	nodes := func(e expr.Expr) int {
		n := 0
		relational.Visitor{Expr: func(expr.Expr) { n++ }}.WalkExpr(e)
		return n
	}
	size := nodes(e)
	limit := max(size, maxSubstitutedNodes)
	relational.Visitor{Expr: func(e expr.Expr) {
		if replacement := assigned(e, assignments); replacement != nil && size <= limit {
			size += nodes(replacement) - 1
		}
	}}.WalkExpr(e)
	return size <= limit
}

// assigned returns what is assigned to e, if that is a column with an assignment, or else nil.
func assigned(e expr.Expr, assignments []relational.Assignment) expr.Expr {
	if column, ok := e.(*expr.Column); ok {
		for _, a := range assignments {
			if a.Slot == column.Slot {
				return a.Expr
			}
		}
	}
	return nil
}

// copies assigns each of the slots from to the slot to at the same index.
func (p *planning) copies(to, from []expr.Slot) []relational.Assignment {
	assignments := make([]relational.Assignment, len(to))
	for i := range to {
		assignments[i] = relational.Assignment{Slot: to[i], Expr: p.layout.Column(from[i])}
	}
	return assignments
}

// twins returns a new slot like each of the given ones.
func (p *planning) twins(slots []expr.Slot) []expr.Slot {
	twins := make([]expr.Slot, len(slots))
	for i, slot := range slots {
		twins[i] = p.layout.New(p.layout[slot].Name, p.layout[slot].Type)
	}
	return twins
}
