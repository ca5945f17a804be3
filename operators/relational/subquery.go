package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// SubqueryKind is the way in which a subquery's rows become one value.
type SubqueryKind uint8

// The kinds of subquery.
const (
	ScalarSubquery SubqueryKind = iota // (SELECT …)
	ExistsSubquery                     // EXISTS (SELECT …)
	ArraySubquery                      // ARRAY(SELECT …)
	AnySubquery                        // x op ANY (SELECT …), and IN
	AllSubquery                        // x op ALL (SELECT …)
)

// Subquery is a query used as an expression. Its children are only its
// operands: use [RewriteExprs] or [FreeSlots] to see into the plan.
type Subquery struct {
	Kind SubqueryKind
	Plan Node
	Typ  types.Type
	// Result, for a scalar or array subquery, is computed from each row of Plan.
	Result expr.Expr
	// For ANY and ALL, Operands put the left side into new slots, once. Test is
	// the comparison of those slots with Plan's outputs, made for each row.
	Operands []Assignment
	Test     expr.Expr
}

// Type implements [expr.Expr].
func (s *Subquery) Type() types.Type { return s.Typ }

// Children implements [expr.Expr].
func (s *Subquery) Children() []expr.Expr {
	children := make([]expr.Expr, len(s.Operands))
	for i, operand := range s.Operands {
		children[i] = operand.Expr
	}
	return children
}

// WithChildren implements [expr.Expr].
func (s *Subquery) WithChildren(children []expr.Expr) expr.Expr {
	c := *s
	c.Operands = slices.Clone(s.Operands)
	for i := range c.Operands {
		c.Operands[i].Expr = children[i]
	}
	return &c
}

// Map returns a copy with m applied to Plan, Result and Test.
func (s *Subquery) Map(m Mapper) *Subquery {
	c := *s
	c.Plan, c.Result, c.Test = m.node(s.Plan), m.expr(s.Result), m.expr(s.Test)
	return &c
}

func (s *Subquery) String() string {
	switch s.Kind {
	case ExistsSubquery:
		return "EXISTS (subquery)"
	case ArraySubquery:
		return "ARRAY(subquery)"
	case AnySubquery, AllSubquery:
		test := expr.Replace(s.Test, func(e expr.Expr) expr.Expr {
			for _, operand := range s.Operands {
				if column, ok := e.(*expr.Column); ok && column.Slot == operand.Slot {
					return operand.Expr
				}
			}
			return nil
		})
		if s.Kind == AnySubquery {
			return test.String() + " FOR ANY (subquery)"
		}
		return test.String() + " FOR ALL (subquery)"
	}
	return "(subquery)"
}
