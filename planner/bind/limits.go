package bind

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Limits on one statement, beyond those that parsing sets.
const (
	maxExprNodes    = 1_000_000 // a repeated expression counts each time
	maxSlots        = 100_000
	maxColumns      = 1664        // as in PostgreSQL; also for a query's keys and calls of one kind
	maxFromItems    = 200         // in one FROM clause
	maxGroupingSets = 256         // each may be a query to the motes
	maxSteps        = 200_000_000 // of searching and comparing; a step is a few nanoseconds
)

// Costs in steps. Comparing two names takes one.
const (
	visitSteps = 20  // to look at an expression, or to compare two
	callSteps  = 100 // to compare two calls
)

// SQLSTATEs that only binding reports.
const (
	ambiguousAlias   types.Code = "42P09"
	tooManyColumns   types.Code = "54011"
	tooManyArguments types.Code = "54023"
)

// checkCount refuses a list that has grown too long.
func (b *binder) checkCount(n int, what string) {
	if n > maxColumns {
		b.failf(-1, tooManyColumns, "%s can have at most %d entries", what, maxColumns)
	}
}

// spend bounds the work that grows faster than the text does.
func (b *binder) spend(steps int) {
	if b.steps += steps; b.steps > maxSteps {
		b.failf(-1, types.StatementTooComplex, "statement is too complex to analyse")
	}
}

func (b *binder) countNode(at parse.Pos) {
	if b.exprNodes++; b.exprNodes > maxExprNodes {
		b.failf(at, types.StatementTooComplex, "statement expands to too many expressions")
	}
}

// again returns o for a second use. Nested repeats would grow exponentially, so it counts them.
func (b *binder) again(o operand) operand {
	b.walkDeep(o.Expr, func(expr.Expr) { b.countNode(o.at) })
	return o
}
