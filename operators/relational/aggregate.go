package relational

import (
	"cmp"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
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

func (n *Aggregate) open(x *Execution) (Iterator, error) {
	const purpose = "an aggregate"
	return &aggregateIterator{
		node:     n,
		keySlots: assignedSlots(n.Keys),
		groups:   rowStore{Account: x.Account(purpose)},
		numbers:  keyTable{Account: x.Account(purpose)},
	}, nil
}

// aggregateIterator yields groups in the order in which they first appeared.
type aggregateIterator struct {
	node         *Aggregate
	keySlots     []expr.Slot
	groups       rowStore // the keys of each
	numbers      keyTable
	accumulators []*aggregate.Accumulator // by group, and then by call
	filled       bool
	next         int
}

func (it *aggregateIterator) Next() (bool, error) {
	if !it.filled {
		it.filled = true
		if err := it.fill(); err != nil {
			return false, err
		}
	}
	if it.next == len(it.groups.rows) {
		return false, nil
	}
	x := it.groups.x
	x.load(it.keySlots, it.groups.rows[it.next])
	for i, accumulator := range it.accumulatorsOf(it.next) {
		result, err := accumulator.Result(&x.env)
		if err != nil {
			return false, err
		}
		x.env.Row[it.node.Slots[i]] = result
	}
	it.next++
	return true, x.step()
}

func (it *aggregateIterator) fill() error {
	x := it.groups.x
	keys := make([]expr.Expr, len(it.node.Keys))
	for i, key := range it.node.Keys {
		keys[i] = key.Expr
	}
	if len(keys) == 0 {
		if _, err := it.group(nil); err != nil {
			return err
		}
	}
	var row types.Row
	return x.each(it.node.Child, func() (more bool, err error) {
		group := 0
		if len(keys) > 0 {
			if row, err = x.appendValues(row[:0], keys); err != nil {
				return false, err
			}
			if group, err = it.group(row); err != nil {
				return false, err
			}
		}
		for _, accumulator := range it.accumulatorsOf(group) {
			if err := accumulate(accumulator, &it.groups.Account); err != nil {
				return false, err
			}
		}
		return true, nil
	})
}

// group returns the number of the group with the given keys, and starts it if it is new.
func (it *aggregateIterator) group(keys types.Row) (int, error) {
	number, isNew, err := it.numbers.add(keys)
	if !isNew || err != nil {
		return number, err
	}
	bytes := 0
	for i := range it.node.Calls {
		accumulator := aggregate.NewAccumulator(&it.node.Calls[i])
		it.accumulators = append(it.accumulators, accumulator)
		bytes += accumulator.SizeBytes()
	}
	return number, cmp.Or(it.groups.add(keys), it.groups.Charge(bytes))
}

func (it *aggregateIterator) accumulatorsOf(group int) []*aggregate.Accumulator {
	calls := len(it.node.Calls)
	return it.accumulators[group*calls : (group+1)*calls]
}

func (it *aggregateIterator) Close() {
	it.groups.clear()
	it.numbers.clear()
}

// accumulate adds the current row to an accumulator, and charges for its growth.
func accumulate(accumulator *aggregate.Accumulator, memory *Account) error {
	before := accumulator.SizeBytes()
	if err := accumulator.Add(&memory.x.env); err != nil {
		return err
	}
	return memory.Charge(accumulator.SizeBytes() - before)
}
