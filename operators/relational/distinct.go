package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Distinct passes the first row with each value of its keys, and keeps the order.
// For DISTINCT the keys are the select list, and it stands below any [Sort].
// For DISTINCT ON it stands above the Sort.
type Distinct struct {
	Child Node
	Keys  []expr.Expr
}

// Outputs implements [Node].
func (n *Distinct) Outputs() []expr.Slot { return n.Child.Outputs() }

// Map implements [Node].
func (n *Distinct) Map(m Mapper) Node {
	return &Distinct{Child: m.node(n.Child), Keys: m.exprs(n.Keys)}
}

func (n *Distinct) open(x *Execution) (Iterator, error) {
	child, err := n.Child.open(x)
	if err != nil {
		return nil, err
	}
	return &distinctIterator{child: child, keys: n.Keys, seen: keyTable{Account: x.Account("DISTINCT")}}, nil
}

type distinctIterator struct {
	child Iterator
	keys  []expr.Expr
	row   types.Row
	seen  keyTable
}

func (it *distinctIterator) Next() (bool, error) {
	for {
		more, err := it.child.Next()
		if !more || err != nil {
			return false, err
		}
		if it.row, err = it.seen.x.appendValues(it.row[:0], it.keys); err != nil {
			return false, err
		}
		if _, isNew, err := it.seen.add(it.row); isNew {
			return true, err
		}
	}
}

func (it *distinctIterator) Close() {
	it.child.Close()
	it.seen.clear()
}
