package bind

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

type boundSubquery struct {
	written *parse.Subquery
	bound   expr.Expr
}

// subquery makes a subquery that is repeated in GROUP BY or ORDER BY equal to
// the one in the select list, which it would not be with slots of its own.
func (b *binder) subquery(s *scope, e *parse.Subquery) expr.Expr {
	bound := b.newSubquery(s, e)
	if s.clause.repeats {
		b.spend(visitSteps * len(s.subqueries))
		for _, earlier := range s.subqueries {
			if w := earlier.written; w.Kind == e.Kind && w.Op.Name == e.Op.Name && w.Text == e.Text &&
				slices.EqualFunc(earlier.bound.Children(), bound.Children(), expr.Equal) {
				return earlier.bound
			}
		}
	}
	if s.clause.aggregates {
		s.subqueries = append(s.subqueries, boundSubquery{e, bound})
	}
	return bound
}

func (b *binder) newSubquery(s *scope, e *parse.Subquery) expr.Expr {
	r := b.innerQuery(s, e)
	switch e.Kind {
	case parse.ExistsSubquery:
		return &relational.Subquery{Kind: relational.ExistsSubquery, Plan: r.node, Typ: types.Bool}
	case parse.AnySubquery, parse.AllSubquery:
		return b.quantifiedSubquery(s, e, r)
	}
	if len(r.columns) != 1 {
		b.failf(e.Pos, types.SyntaxError, "subquery must return only one column")
	}
	only := r.columns[0]
	if e.Kind == parse.ArraySubquery {
		return &relational.Subquery{Kind: relational.ArraySubquery, Plan: r.node, Result: only.Expr, Typ: b.arrayOf(only.Type(), e.Pos)}
	}
	if b.subqueryNames == nil {
		b.subqueryNames = map[*parse.Subquery]string{}
	}
	b.subqueryNames[e] = only.name
	return &relational.Subquery{Kind: relational.ScalarSubquery, Plan: r.node, Result: only.Expr, Typ: only.Type()}
}

func (b *binder) innerQuery(s *scope, e *parse.Subquery) result {
	if s.clause.noSubqueries {
		b.failf(e.Pos, types.FeatureNotSupported, "cannot use subquery in %s", s.clause.name)
	}
	return b.settle(b.untypedQuery(s, e.Query, &level{inExpression: true}))
}

// quantifiedSubquery binds left op ANY (SELECT ...), or ALL.
func (b *binder) quantifiedSubquery(s *scope, e *parse.Subquery, r result) expr.Expr {
	sub := &relational.Subquery{Kind: relational.AnySubquery, Plan: r.node, Typ: types.Bool}
	if e.Kind == parse.AllSubquery {
		sub.Kind = relational.AllSubquery
	}
	lefts, _ := fieldsOf(b.expr(s, e.Left))
	rights := b.matchWidth(lefts, r, e.Pos)
	for i, left := range lefts {
		if left.Type() == types.Unknown {
			left.Expr = b.test(e.Op, left, rights[i]).Args[0]
		}
		held := b.newColumn(nil, fromProjection, left.String(), left.Type())
		sub.Operands = append(sub.Operands, relational.Assignment{Slot: held.Slot, Expr: left.Expr})
		lefts[i].Expr = held
	}
	sub.Test = b.compareFields(e.Op, lefts, rights)
	return sub
}

// compareWithSubqueryRow binds (a, b) op (SELECT x, y ...).
func (b *binder) compareWithSubqueryRow(s *scope, op parse.Name, left operand, e *parse.Subquery) expr.Expr {
	r := b.innerQuery(s, e)
	lefts, _ := fieldsOf(left)
	test := b.compareFields(op, lefts, b.matchWidth(lefts, r, op.Pos))
	return &relational.Subquery{Kind: relational.ScalarSubquery, Plan: r.node, Result: test, Typ: types.Bool}
}

// matchWidth returns a subquery's columns, which must be as many as the fields.
func (b *binder) matchWidth(fields []operand, r result, at parse.Pos) []operand {
	if len(r.columns) > len(fields) {
		b.failf(at, types.SyntaxError, "subquery has too many columns")
	}
	if len(r.columns) < len(fields) {
		b.failf(at, types.SyntaxError, "subquery has too few columns")
	}
	columns := make([]operand, len(fields))
	for i, c := range r.columns {
		columns[i] = c.operand
	}
	return columns
}
