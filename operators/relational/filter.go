package relational

import "github.com/rootward/rootward/operators/expr"

// Filter passes the rows for which a boolean is true.
type Filter struct {
	Child     Node
	Condition expr.Expr
}

// Outputs implements [Node].
func (n *Filter) Outputs() []expr.Slot { return n.Child.Outputs() }

// Map implements [Node].
func (n *Filter) Map(m Mapper) Node {
	return &Filter{Child: m.node(n.Child), Condition: m.expr(n.Condition)}
}

func (n *Filter) open(x *Execution) (Iterator, error) {
	child, err := n.Child.open(x)
	if err != nil {
		return nil, err
	}
	return &filterIterator{Iterator: child, x: x, condition: n.Condition}, nil
}

type filterIterator struct {
	Iterator
	x         *Execution
	condition expr.Expr
}

func (it *filterIterator) Next() (bool, error) {
	for {
		if more, err := it.Iterator.Next(); !more || err != nil {
			return false, err
		}
		if pass, err := it.x.holds(it.condition); pass || err != nil {
			return pass, err
		}
	}
}
