package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// pushFilters moves each condition as close to the scans as it can go.
func pushFilters(p *planning, root relational.Node) relational.Node {
	return rewriteQueries(root, func(n relational.Node) relational.Node { return p.push(n, nil) })
}

// push returns n with the conditions applied. None of them is volatile.
func (p *planning) push(n relational.Node, conditions []expr.Expr) relational.Node {
	switch n := n.(type) {
	case *relational.Filter:
		volatile, own := split(expr.Conjuncts(n.Condition), isVolatile)
		child, kept := unfiltered(p.push(n.Child, append(slices.DeleteFunc(own, isTrue), conditions...)))
		return filtered(child, append(kept, volatile...))
	case *relational.Join:
		return p.pushIntoJoin(n, conditions)
	case *relational.SetOp:
		passed, kept := split(conditions, isRepeatable)
		c := *n
		c.Left.Node = p.push(n.Left.Node, p.substituteAll(passed, p.copies(n.Slots, n.Left.Slots)))
		c.Right.Node = p.push(n.Right.Node, p.substituteAll(passed, p.copies(n.Slots, n.Right.Slots)))
		return filtered(&c, kept)
	case *relational.With:
		c := *n
		c.Query.Node, c.Body = p.push(n.Query.Node, nil), p.push(n.Body, conditions)
		return &c
	}
	passed, kept := p.passThrough(n, conditions)
	return filtered(n.Map(relational.Mapper{Node: func(child relational.Node) relational.Node {
		return p.push(child, passed)
	}}), kept)
}

// passThrough returns the conditions that can be applied below n, as they read there, and the rest.
func (p *planning) passThrough(n relational.Node, conditions []expr.Expr) (passed, kept []expr.Expr) {
	if len(conditions) == 0 {
		return nil, nil
	}
	avoiding := func(slots []expr.Slot) func(expr.Expr) bool {
		return func(e expr.Expr) bool { return !reads(e, slots) }
	}
	switch n := n.(type) {
	case *relational.Sort:
		return conditions, nil
	case *relational.Project:
		if slices.ContainsFunc(n.Columns, func(a relational.Assignment) bool { return expr.Contains(a.Expr, countsBytes) }) {
			break
		}
		repeatable := avoiding(unrepeatableSlots(n.Columns))
		passed, kept = split(conditions, func(e expr.Expr) bool { return repeatable(e) && substitutesWell(e, n.Columns) })
		return p.substituteAll(passed, n.Columns), kept
	case *relational.Aggregate:
		// Without keys there is a row even when there is no input.
		if len(n.Keys) > 0 {
			onKeys := avoiding(append(unrepeatableSlots(n.Keys), n.Slots...))
			passed, kept = split(conditions, func(e expr.Expr) bool { return onKeys(e) && isRepeatable(e) && substitutesWell(e, n.Keys) })
			return p.substituteAll(passed, n.Keys), kept
		}
	case *relational.Distinct:
		return split(conditions, avoiding(without(n.Outputs(), plainSlots(n.Keys))))
	case *relational.Window:
		return split(conditions, avoiding(without(n.Outputs(), plainSlots(n.PartitionBy))))
	case *relational.Sample:
		return split(conditions, func(e expr.Expr) bool { return !expr.Contains(e, changesWithEpoch) })
	}
	return nil, conditions
}

func (p *planning) pushIntoJoin(join *relational.Join, where []expr.Expr) relational.Node {
	on := slices.DeleteFunc(expr.Conjuncts(join.Condition), isTrue)
	if join.Kind == relational.InnerJoin {
		on, where = append(on, where...), nil
	}
	// A side that may be padded with NULL takes no condition from above the
	// join, and a side whose rows are all kept takes none from ON.
	side := func(n, other relational.Node, keptWhole, padded bool) relational.Node {
		outputs := other.Outputs()
		fits := func(e expr.Expr) bool { return !reads(e, outputs) && !isVolatile(e) }
		var fromWhere, fromOn []expr.Expr
		if !padded {
			fromWhere, where = split(where, fits)
		}
		if !keptWhole {
			fromOn, on = split(on, fits)
		}
		return p.push(n, append(fromOn, fromWhere...))
	}
	left := side(join.Left, join.Right, join.Kind.KeepsLeft(), join.Kind.KeepsRight())
	right := side(join.Right, join.Left, join.Kind.KeepsRight(), join.Kind.KeepsLeft())
	return filtered(&relational.Join{Kind: join.Kind, Left: left, Right: right, Condition: expr.Conjoin(on), Keys: join.Keys}, where)
}

// substituteAll returns the conditions as they read below the assignments.
func (p *planning) substituteAll(conditions []expr.Expr, assignments []relational.Assignment) []expr.Expr {
	var result []expr.Expr
	for _, condition := range conditions {
		result = append(result, expr.Conjuncts(expr.Fold(substitute(condition, assignments), p.Env))...)
	}
	return slices.DeleteFunc(result, isTrue)
}

func unrepeatableSlots(assignments []relational.Assignment) []expr.Slot {
	var slots []expr.Slot
	for _, a := range assignments {
		if !isRepeatable(a.Expr) {
			slots = append(slots, a.Slot)
		}
	}
	return slots
}

func isTrue(e expr.Expr) bool {
	constant, ok := e.(*expr.Const)
	return ok && constant.Value.Bool()
}
