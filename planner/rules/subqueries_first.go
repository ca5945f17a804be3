package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// subqueriesFirst runs uncorrelated subqueries ahead of the statement, where
// their values then let the motes evaluate a condition or an aggregate.
func subqueriesFirst(p *planning, root relational.Node) relational.Node {
	if !p.Preliminaries || !relational.Has[*relational.SensorScan](root) {
		return root
	}
	continuous := relational.Has[*relational.Sample](root)
	return relational.Rewrite(root, func(n relational.Node) relational.Node {
		switch n := n.(type) {
		case *relational.Filter:
			if scan, ok := n.Child.(*relational.SensorScan); ok {
				conditions := expr.Conjuncts(n.Condition)
				for i, condition := range conditions {
					conditions[i] = p.settled(condition, scan.Slots, continuous)
				}
				return filtered(scan, conditions)
			}
		case *relational.Aggregate:
			if isSelection(n.Child) {
				return n.Map(relational.Mapper{Expr: func(e expr.Expr) expr.Expr { return p.settled(e, n.Child.Outputs(), continuous) }})
			}
		}
		return n
	})
}

// settled returns e with parameters for its subqueries, if motes that have the
// slots can then evaluate it, and otherwise e itself.
func (p *planning) settled(e expr.Expr, slots []expr.Slot, continuous bool) expr.Expr {
	before := len(p.preliminaries)
	settled := relational.MapSubqueries(e, func(s *relational.Subquery) expr.Expr {
		if !p.canRunFirst(s, continuous) {
			return s
		}
		return p.runFirst(s)
	})
	if len(p.preliminaries) > before && runsOnMotes(settled, slots) {
		return settled
	}
	p.preliminaries = p.preliminaries[:before]
	return e
}

// canRunFirst reports whether a subquery, run on its own, gives what it would in the statement.
func (p *planning) canRunFirst(s *relational.Subquery, continuous bool) bool {
	outside := relational.ReadsOf(s.Plan)
	ok := len(outside.Slots) == 0 && len(outside.CTEs) == 0
	relational.Visitor{
		Node: func(n relational.Node) {
			switch n.(type) {
			case *relational.SensorScan:
				ok = ok && !continuous && p.Repeatable
			case *relational.TableScan:
				ok = ok && !continuous
			case *relational.Sample:
				ok = false
			}
		},
		Expr: func(e expr.Expr) {
			switch e.(type) {
			case relational.EpochValue:
				ok = false
			case *expr.Call:
				ok = ok && (!continuous || !changesWithEpoch(e))
			}
		},
	}.Walk(s.Plan)
	return ok && readsOnly(s.Result, s.Plan.Outputs())
}

// runFirst returns an expression in which a parameter stands for the subquery.
// ANY and ALL become tests against an array, if they compare one column.
func (p *planning) runFirst(s *relational.Subquery) expr.Expr {
	if s.Test == nil {
		return p.preliminary(s)
	}
	test, ok := s.Test.(*expr.Call)
	outputs := s.Plan.Outputs()
	if !ok || len(test.Args) != 2 || reads(test.Args[0], outputs) || !readsOnly(test.Args[1], outputs) {
		return s
	}
	member := test.Args[1]
	if kind := member.Type().Kind(); kind == types.KindArray || kind == types.KindRecord {
		return s
	}
	distinct := &relational.Distinct{Child: s.Plan, Keys: []expr.Expr{member}}
	array := p.preliminary(&relational.Subquery{Kind: relational.ArraySubquery, Plan: distinct, Result: member, Typ: member.Type().Array()})
	return &expr.Quantified{Op: test.Func, Left: substitute(test.Args[0], s.Operands), Array: array, All: s.Kind == relational.AllSubquery}
}

func (p *planning) preliminary(s *relational.Subquery) expr.Expr {
	param := &expr.Param{Index: len(p.Env.Params) + len(p.preliminaries), Typ: s.Typ}
	slot := p.layout.New(param.String(), s.Typ)
	root := &relational.Values{Slots: []expr.Slot{slot}, Rows: [][]expr.Expr{{s}}}
	p.preliminaries = append(p.preliminaries, relational.Plan{Root: root, Result: root.Slots, Layout: p.layout})
	return param
}
