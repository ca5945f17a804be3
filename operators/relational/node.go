package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Node is one step of a plan.
type Node interface {
	// Outputs returns the slots that hold a row after each step of the node's
	// iterator. The caller must not change the slice.
	Outputs() []expr.Slot
	// Map returns a copy of the node with m applied to each child and to each
	// expression of its own. It does not descend.
	Map(m Mapper) Node
	open(x *Execution) (Iterator, error)
}

// Iterator steps through a node's rows.
type Iterator interface {
	// Next puts a row into the node's output slots, or reports that there are
	// no more. It is not called again after that, or after an error.
	Next() (bool, error)
	// Close gives back memory and other resources. It is called once.
	Close()
}

// Mapper replaces the parts of one node. A nil function leaves them as they are.
type Mapper struct {
	Node func(Node) Node
	Expr func(expr.Expr) expr.Expr
}

func (m Mapper) node(n Node) Node {
	if m.Node == nil {
		return n
	}
	return m.Node(n)
}

func (m Mapper) expr(e expr.Expr) expr.Expr {
	if m.Expr == nil || e == nil {
		return e
	}
	return m.Expr(e)
}

func (m Mapper) exprs(list []expr.Expr) []expr.Expr {
	return mapEach(m, list, func(e *expr.Expr) { *e = m.expr(*e) })
}

// mapEach returns a copy of list in which edit has mapped each item's expressions.
func mapEach[T any](m Mapper, list []T, edit func(*T)) []T {
	if m.Expr == nil || len(list) == 0 {
		return list
	}
	mapped := append([]T(nil), list...)
	for i := range mapped {
		edit(&mapped[i])
	}
	return mapped
}

// Assignment computes an expression into a slot.
type Assignment struct {
	Slot expr.Slot
	Expr expr.Expr
}

func (m Mapper) assignments(list []Assignment) []Assignment {
	return mapEach(m, list, func(a *Assignment) { a.Expr = m.expr(a.Expr) })
}

func assignedSlots(list []Assignment) []expr.Slot {
	slots := make([]expr.Slot, len(list))
	for i, a := range list {
		slots[i] = a.Slot
	}
	return slots
}

// Layout names and types the slots of one statement: slot s is Layout[s].
type Layout []types.Column

// New returns an unused slot. The name is only for EXPLAIN.
func (l *Layout) New(name string, t types.Type) expr.Slot {
	*l = append(*l, types.Column{Name: name, Type: t})
	return expr.Slot(len(*l) - 1)
}

// Column returns the expression that reads a slot.
func (l Layout) Column(slot expr.Slot) *expr.Column {
	return &expr.Column{Slot: slot, Typ: l[slot].Type, Name: l[slot].Name}
}

// Plan is a whole statement.
type Plan struct {
	Root Node
	// Result lists the slots of the statement's columns, which are among Root's
	// outputs. A slot may be listed twice.
	Result []expr.Slot
	Layout Layout
}
