package relational

import (
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
)

// Aggregate yields one row for each group of its child's rows, or exactly one
// row if it has no keys. Only its keys and results are visible above it.
type Aggregate struct {
	Child Node
	// Keys go into new slots, except that a key that is a plain column may keep
	// that column's slot, so that subqueries above can go on reading it.
	Keys  []Assignment
	Calls []aggregate.Call
	Slots []expr.Slot // one for each call
}

// Outputs implements [Node].
func (n *Aggregate) Outputs() []expr.Slot { return append(assignedSlots(n.Keys), n.Slots...) }

// Map implements [Node].
func (n *Aggregate) Map(m Mapper) Node {
	calls := mapEach(m, n.Calls, func(call *aggregate.Call) { *call = call.Rewrite(m.expr) })
	return &Aggregate{Child: m.node(n.Child), Keys: m.assignments(n.Keys), Calls: calls, Slots: n.Slots}
}
