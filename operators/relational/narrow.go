package relational

import "github.com/rootward/rootward/operators/expr"

// Narrow hides columns, so that a sort or a hash table above need not keep them.
type Narrow struct {
	Child Node
	Slots []expr.Slot
}

// Outputs implements [Node].
func (n *Narrow) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node].
func (n *Narrow) Map(m Mapper) Node { return &Narrow{Child: m.node(n.Child), Slots: n.Slots} }

func (n *Narrow) open(x *Execution) (Iterator, error) { return n.Child.open(x) }
