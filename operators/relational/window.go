package relational

import (
	"cmp"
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

// runningAggregate computes an aggregate over one frame after another. While a
// frame only grows at its end, just the new rows are added.
type runningAggregate struct {
	memory      Account
	accumulator *aggregate.Accumulator
	frame       [3]span // that the accumulator holds
	result      types.Value
}

func (r *runningAggregate) reset() {
	r.memory.Release()
	r.accumulator = nil
}

func (r *runningAggregate) over(p *partition, call *WindowCall) (types.Value, error) {
	frame, err := p.frame(&call.Frame)
	if err != nil {
		return types.Null, err
	}
	if r.accumulator != nil && frame == r.frame && len(call.Aggregate.DirectArgs()) == 0 {
		return r.result, nil
	}
	added := frame
	if held := r.frame[0]; r.accumulator != nil && call.Frame.Exclude == ExcludeNoOthers &&
		frame[0].start == held.start && frame[0].end >= held.end {
		added[0].start = max(held.start, held.end)
	} else {
		r.reset()
		r.accumulator = aggregate.NewAccumulator(call.Aggregate)
	}
	r.frame = frame
	for _, part := range added {
		for row := part.start; row < part.end; row++ {
			p.x.load(p.slots, p.rows[row])
			if err := cmp.Or(p.x.step(), accumulate(r.accumulator, &r.memory)); err != nil {
				return types.Null, err
			}
		}
	}
	p.x.load(p.slots, p.rows[p.current])
	r.result, err = r.accumulator.Result(&p.x.env)
	return r.result, err
}
