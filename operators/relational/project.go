package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
)

// Project computes more columns. Its child's columns stay visible above it, so
// a plain column needs no assignment.
type Project struct {
	Child Node
	// Columns go into new slots, and do not read each other.
	Columns []Assignment
}

// Outputs implements [Node].
func (n *Project) Outputs() []expr.Slot {
	return slices.Concat(n.Child.Outputs(), assignedSlots(n.Columns))
}

// Map implements [Node].
func (n *Project) Map(m Mapper) Node {
	return &Project{Child: m.node(n.Child), Columns: m.assignments(n.Columns)}
}

func (n *Project) open(x *Execution) (Iterator, error) {
	child, err := n.Child.open(x)
	if err != nil {
		return nil, err
	}
	return &projectIterator{Iterator: child, x: x, columns: n.Columns}, nil
}

type projectIterator struct {
	Iterator
	x       *Execution
	columns []Assignment
}

func (it *projectIterator) Next() (bool, error) {
	if more, err := it.Iterator.Next(); !more || err != nil {
		return false, err
	}
	return true, it.x.assign(it.columns)
}
