package relational

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Limit skips some rows and ends after some more.
type Limit struct {
	Child Node
	// Count and Offset are bigints that do not read the child. Nil or NULL is none.
	Count, Offset expr.Expr
	// Ties, for WITH TIES, are the expressions of ORDER BY.
	Ties []expr.Expr
}

// Outputs implements [Node].
func (n *Limit) Outputs() []expr.Slot { return n.Child.Outputs() }

// Map implements [Node].
func (n *Limit) Map(m Mapper) Node {
	return &Limit{Child: m.node(n.Child), Count: m.expr(n.Count), Offset: m.expr(n.Offset), Ties: m.exprs(n.Ties)}
}

const (
	invalidRowCountInLimit  types.Code = "2201W"
	invalidRowCountInOffset types.Code = "2201X"
)

func (n *Limit) open(x *Execution) (Iterator, error) {
	offset, err := x.count(n.Offset, 0)
	if err != nil {
		return nil, err
	}
	count, err := x.count(n.Count, math.MaxInt64)
	switch {
	case err != nil:
		return nil, err
	case offset < 0:
		return nil, types.Errorf(invalidRowCountInOffset, "OFFSET must not be negative")
	case count < 0:
		return nil, types.Errorf(invalidRowCountInLimit, "LIMIT must not be negative")
	}
	it := &limitIterator{x: x, skip: offset, left: count, ties: n.Ties}
	if sorted, ok := n.Child.(*Sort); ok && n.Ties == nil && count < math.MaxInt64-offset {
		it.Iterator = sorted.openTop(x, count+offset)
	} else if it.Iterator, err = n.Child.open(x); err != nil {
		return nil, err
	}
	return it, nil
}

// count evaluates a bigint that may be absent or NULL.
func (x *Execution) count(e expr.Expr, otherwise int64) (int64, error) {
	if e == nil {
		return otherwise, nil
	}
	v, err := e.Eval(&x.env)
	if err != nil || v.IsNull() {
		return otherwise, err
	}
	return v.Int(), nil
}

type limitIterator struct {
	Iterator
	x          *Execution
	skip, left int64
	ties       []expr.Expr
	last, keys types.Row // the values of ties in the last row that counted, and in this one
}

func (it *limitIterator) Next() (more bool, err error) {
	if it.left == 0 && it.last == nil {
		return false, nil
	}
	for ; it.skip > 0; it.skip-- {
		if more, err = it.Iterator.Next(); !more || err != nil {
			return false, err
		}
	}
	if more, err = it.Iterator.Next(); !more || err != nil {
		return false, err
	}
	if it.left > 0 {
		if it.left--; it.left == 0 {
			it.last, err = it.x.appendValues(nil, it.ties)
		}
		return true, err
	}
	if it.keys, err = it.x.appendValues(it.keys[:0], it.ties); err != nil {
		return false, err
	}
	return slices.CompareFunc(it.keys, it.last, types.Compare) == 0, nil
}
