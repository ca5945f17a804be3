package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// FunctionScan yields the rows of set-returning functions side by side, padding
// the shorter ones with NULL, as ROWS FROM does. For such functions in a select
// list, it is the right side of a lateral [Join].
type FunctionScan struct {
	Calls []TableCall
	// If WithOrdinality is set, the slot Ordinality numbers the rows from 1, as bigint.
	WithOrdinality bool
	Ordinality     expr.Slot
}

// TableCall is a call of a set-returning function.
type TableCall struct {
	Func  *expr.TableFunc
	Args  []expr.Expr
	Slots []expr.Slot // one for each column of the function
}

// Outputs implements [Node].
func (n *FunctionScan) Outputs() []expr.Slot {
	var slots []expr.Slot
	for _, call := range n.Calls {
		slots = append(slots, call.Slots...)
	}
	if n.WithOrdinality {
		slots = append(slots, n.Ordinality)
	}
	return slots
}

// Map implements [Node].
func (n *FunctionScan) Map(m Mapper) Node {
	c := *n
	c.Calls = mapEach(m, n.Calls, func(call *TableCall) { call.Args = m.exprs(call.Args) })
	return &c
}

func (n *FunctionScan) open(x *Execution) (Iterator, error) {
	it := &functionIterator{x: x, scan: n, running: make([]expr.NextRow, len(n.Calls))}
	for i, call := range n.Calls {
		args, err := x.appendValues(nil, call.Args)
		if err != nil {
			return nil, err
		}
		if it.running[i], err = call.Func.Rows(&x.env, args); err != nil {
			return nil, err
		}
	}
	return it, nil
}

type functionIterator struct {
	x       *Execution
	scan    *FunctionScan
	running []expr.NextRow // nil once a function has ended
	number  int64
}

func (it *functionIterator) Next() (bool, error) {
	more := false
	for i, call := range it.scan.Calls {
		var row types.Row
		if next := it.running[i]; next != nil {
			var err error
			if row, err = next(); err != nil {
				return false, err
			}
		}
		if row == nil {
			it.running[i] = nil
			it.x.setNull(call.Slots)
			continue
		}
		it.x.load(call.Slots, row)
		more = true
	}
	if it.number++; it.scan.WithOrdinality {
		it.x.env.Row[it.scan.Ordinality] = types.NewInt(it.number)
	}
	return more, it.x.step()
}

func (it *functionIterator) Close() {}
