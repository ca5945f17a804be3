package relational

import (
	"math"

	"github.com/rootward/rootward/operators/expr"
)

// Sample runs its child afresh in each epoch. A query with ONCE, or with no
// sampling clause, has no Sample.
type Sample struct {
	Child Node
	// Either Period or Lifetime is set, and at most one of Epochs and Duration.
	// Epochs is a bigint and the rest are intervals. None reads a column.
	Period, Lifetime expr.Expr
	Epochs, Duration expr.Expr
	Position         int // byte offset of the clause, for errors
}

// Outputs implements [Node].
func (n *Sample) Outputs() []expr.Slot { return n.Child.Outputs() }

// Map implements [Node].
func (n *Sample) Map(m Mapper) Node {
	c := *n
	c.Child = m.node(n.Child)
	c.Period, c.Lifetime = m.expr(n.Period), m.expr(n.Lifetime)
	c.Epochs, c.Duration = m.expr(n.Epochs), m.expr(n.Duration)
	return &c
}

// open relies on the planner to have turned Duration into Epochs.
func (n *Sample) open(x *Execution) (Iterator, error) {
	epochs, err := x.count(n.Epochs, math.MaxInt64)
	return &sampleIterator{x: x, child: n.Child, epochs: epochs, at: moment{epochIndex: -1}}, err
}

type sampleIterator struct {
	x      *Execution
	child  Node
	epochs int64
	at     moment
	rows   Iterator // of the current epoch; nil between epochs
}

func (it *sampleIterator) Next() (bool, error) {
	defer it.x.enter(it.x.moment())
	for {
		if it.rows == nil {
			if more, err := it.advance(); !more || err != nil {
				return false, err
			}
		}
		it.x.enter(it.at)
		if more, err := it.rows.Next(); more || err != nil {
			return more, err
		}
		it.Close()
	}
}

// advance waits for the next epoch and starts the child in it.
func (it *sampleIterator) advance() (bool, error) {
	index := it.at.epochIndex + 1
	if index >= it.epochs {
		return false, nil
	}
	if err := Cancellation(it.x.ctx); err != nil {
		return false, err
	}
	epoch, err := it.x.epochs.Epoch(index)
	if err != nil {
		return false, unlessEOF(err)
	}
	it.at = moment{epochIndex: index, now: epoch.Time}
	it.x.enter(it.at)
	rows, err := it.child.open(it.x)
	if err != nil {
		return false, err
	}
	it.rows = rows
	return true, nil
}

func (it *sampleIterator) Close() { closeIterator(&it.rows) }

// closeIterator closes an iterator that may be nil, and forgets it.
func closeIterator(it *Iterator) {
	if *it != nil {
		(*it).Close()
		*it = nil
	}
}
