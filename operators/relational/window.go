package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
)

// Window computes the window functions that share one PARTITION BY and ORDER BY,
// and yields its child's rows in that order. Other windows stack above it.
type Window struct {
	Child       Node
	PartitionBy []expr.Expr
	OrderBy     []SortKey
	Calls       []WindowCall
}

// WindowCall is a call with OVER: of Func with Args, or else of Aggregate.
type WindowCall struct {
	Slot      expr.Slot
	Func      *WindowFunc
	Args      []expr.Expr
	Aggregate *aggregate.Call
	Frame     Frame
}

// Outputs implements [Node].
func (n *Window) Outputs() []expr.Slot { return slices.Concat(n.Child.Outputs(), n.callSlots()) }

func (n *Window) callSlots() []expr.Slot {
	slots := make([]expr.Slot, len(n.Calls))
	for i, call := range n.Calls {
		slots[i] = call.Slot
	}
	return slots
}

// Map implements [Node].
func (n *Window) Map(m Mapper) Node {
	calls := mapEach(m, n.Calls, func(call *WindowCall) {
		call.Args = m.exprs(call.Args)
		if call.Aggregate != nil {
			call.Aggregate = new(call.Aggregate.Rewrite(m.expr))
		}
		call.Frame.Start, call.Frame.End = m.frameBound(call.Frame.Start), m.frameBound(call.Frame.End)
	})
	return &Window{Child: m.node(n.Child), PartitionBy: m.exprs(n.PartitionBy), OrderBy: m.sortKeys(n.OrderBy), Calls: calls}
}
