package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// SetKind is a set operation.
type SetKind uint8

// The set operations.
const (
	Union SetKind = iota
	Intersect
	Except
)

// Input is a node whose rows are copied into other slots.
type Input struct {
	Node Node
	// Slots are outputs of the node, in the order and of the types of their destination.
	Slots []expr.Slot
}

func (m Mapper) input(in Input) Input { return Input{Node: m.node(in.Node), Slots: in.Slots} }

// SetOp combines the rows of two queries in new slots.
type SetOp struct {
	Kind        SetKind
	All         bool
	Left, Right Input
	Slots       []expr.Slot
}

// Outputs implements [Node].
func (n *SetOp) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node].
func (n *SetOp) Map(m Mapper) Node {
	return &SetOp{Kind: n.Kind, All: n.All, Left: m.input(n.Left), Right: m.input(n.Right), Slots: n.Slots}
}

func (n *SetOp) open(x *Execution) (Iterator, error) {
	it := &setIterator{op: n, table: keyTable{Account: x.Account("a set operation")}}
	it.input = inputReader{x: x, input: n.Left}
	return it, nil
}

// inputReader reads an [Input], which it opens at the first step.
type inputReader struct {
	x     *Execution
	input Input
	rows  Iterator
	row   types.Row
}

// next puts the next row into r.row.
func (r *inputReader) next() (bool, error) {
	if r.rows == nil {
		rows, err := r.input.Node.open(r.x)
		if err != nil {
			return false, err
		}
		r.rows = rows
	}
	more, err := r.rows.Next()
	r.row = r.x.appendSlots(r.row[:0], r.input.Slots)
	return more && err == nil, err
}

// switchTo closes the current input, and goes on with another.
func (r *inputReader) switchTo(input Input) {
	r.close()
	r.input = input
}

func (r *inputReader) close() { closeIterator(&r.rows) }

type setIterator struct {
	op        *SetOp
	input     inputReader
	usedRight bool
	table     keyTable
	counts    []int // by key: the right rows that no left row has used up
}

func (it *setIterator) Next() (bool, error) {
	if it.op.Kind != Union && !it.usedRight {
		if err := it.countRight(); err != nil {
			return false, err
		}
	}
	for {
		more, err := it.input.next()
		if err != nil || !more && it.usedRight {
			return false, err
		}
		if !more {
			it.usedRight = true
			it.input.switchTo(it.op.Right)
		} else if pass, err := it.passes(it.input.row); pass || err != nil {
			it.input.x.load(it.op.Slots, it.input.row)
			return pass, err
		}
	}
}

func (it *setIterator) countRight() error {
	it.usedRight = true
	x := it.input.x
	var row types.Row
	return x.each(it.op.Right.Node, func() (bool, error) {
		row = x.appendSlots(row[:0], it.op.Right.Slots)
		key, isNew, err := it.table.add(row)
		if isNew {
			it.counts = append(it.counts, 0)
		}
		if isNew || it.op.All {
			it.counts[key]++
		}
		return true, err
	})
}

func (it *setIterator) passes(row types.Row) (bool, error) {
	switch {
	case it.op.Kind == Union && it.op.All:
		return true, nil
	case it.op.Kind != Intersect && !it.op.All:
		// For EXCEPT, the right side's rows are in the table from the start.
		_, isNew, err := it.table.add(row)
		return isNew, err
	}
	key, found := it.table.find(row)
	if found = found && it.counts[key] > 0; found {
		it.counts[key]--
	}
	return found == (it.op.Kind == Intersect), nil
}

func (it *setIterator) Close() {
	it.input.close()
	it.table.clear()
}
