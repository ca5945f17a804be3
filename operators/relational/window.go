package relational

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Window computes the window functions that share one PARTITION BY and ORDER BY,
// and yields its child's rows in that order. Other windows stack above it.
type Window struct {
	Child       Node
	PartitionBy []expr.Expr
	OrderBy     []SortKey
	Calls       []WindowCall
}

// WindowCall is a call with OVER: of Func with Args, or else of Aggregate.
type WindowCall struct {
	Slot      expr.Slot
	Func      *WindowFunc
	Args      []expr.Expr
	Aggregate *aggregate.Call
	Frame     Frame
}

// Outputs implements [Node].
func (n *Window) Outputs() []expr.Slot { return slices.Concat(n.Child.Outputs(), n.callSlots()) }

func (n *Window) callSlots() []expr.Slot {
	slots := make([]expr.Slot, len(n.Calls))
	for i, call := range n.Calls {
		slots[i] = call.Slot
	}
	return slots
}

// Map implements [Node].
func (n *Window) Map(m Mapper) Node {
	calls := mapEach(m, n.Calls, func(call *WindowCall) {
		call.Args = m.exprs(call.Args)
		if call.Aggregate != nil {
			call.Aggregate = new(call.Aggregate.Rewrite(m.expr))
		}
		call.Frame.Start, call.Frame.End = m.frameBound(call.Frame.Start), m.frameBound(call.Frame.End)
	})
	return &Window{Child: m.node(n.Child), PartitionBy: m.exprs(n.PartitionBy), OrderBy: m.sortKeys(n.OrderBy), Calls: calls}
}

func (n *Window) open(x *Execution) (Iterator, error) {
	const purpose = "a window function"
	keys := make([]SortKey, len(n.PartitionBy))
	for i, e := range n.PartitionBy {
		keys[i] = SortKey{Expr: e}
	}
	it := &windowIterator{node: n, sorter: newSorter(x, n.Child, append(keys, n.OrderBy...), purpose)}
	it.partition = partition{x: x, slots: it.sorter.slots, orderBy: n.OrderBy}
	for range n.Calls {
		it.running = append(it.running, runningAggregate{memory: x.Account(purpose)})
	}
	return it, nil
}

type windowIterator struct {
	node      *Window
	sorter    *sorter
	sorted    bool
	rest      []types.Row // of the partitions after the current one
	partition partition
	running   []runningAggregate // by call
}

func (it *windowIterator) Next() (bool, error) {
	if !it.sorted {
		if err := it.sorter.run(math.MaxInt64); err != nil {
			return false, err
		}
		it.sorted, it.rest = true, it.sorter.rows
	}
	p := &it.partition
	if p.current++; p.current >= len(p.rows) {
		if len(it.rest) == 0 {
			return false, nil
		}
		it.nextPartition()
	}
	if p.current == p.peers().end {
		p.group++
	}
	for i := range it.node.Calls {
		result, err := it.evaluate(i)
		if err != nil {
			return false, err
		}
		p.x.env.Row[it.node.Calls[i].Slot] = result
	}
	p.x.load(p.slots, p.rows[p.current])
	return true, p.x.step()
}

func (it *windowIterator) evaluate(i int) (types.Value, error) {
	call := &it.node.Calls[i]
	if call.Func != nil {
		return call.Func.eval(&it.partition, call)
	}
	return it.running[i].over(&it.partition, call)
}

// nextPartition takes the next partition off the sorted rows, and finds its groups of peers.
func (it *windowIterator) nextPartition() {
	p, rows := &it.partition, it.rest
	p.groups, p.current, p.group = append(p.groups[:0], 0), 0, 0
	end := 1
	for ; end < len(rows) && it.sorter.compare(rows[end-1], rows[end], len(it.node.PartitionBy)) == 0; end++ {
		if it.sorter.compare(rows[end-1], rows[end], len(it.sorter.keys)) != 0 {
			p.groups = append(p.groups, end)
		}
	}
	p.groups = append(p.groups, end)
	p.rows, it.rest = rows[:end], rows[end:]
	it.resetAggregates()
}

func (it *windowIterator) resetAggregates() {
	for i := range it.running {
		it.running[i].reset()
	}
}

func (it *windowIterator) Close() {
	it.sorter.clear()
	it.resetAggregates()
}
