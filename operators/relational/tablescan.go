package relational

import (
	"errors"
	"io"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// TableScan reads a table at the base station.
type TableScan struct {
	Table Table
	Slots []expr.Slot // one for each column of the table
	// Bounds are set by the planner's rules.
	Bounds []Bound
}

// Bound becomes a [Range] when a scan starts. Low or High may be nil.
type Bound struct {
	Column    int
	Low, High expr.Expr
}

// Outputs implements [Node].
func (n *TableScan) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node].
func (n *TableScan) Map(m Mapper) Node {
	bounds := mapEach(m, n.Bounds, func(b *Bound) { b.Low, b.High = m.expr(b.Low), m.expr(b.High) })
	return &TableScan{Table: n.Table, Slots: n.Slots, Bounds: bounds}
}

func (n *TableScan) open(x *Execution) (Iterator, error) {
	if table, ok := n.Table.(*ListTable); ok {
		return &rowsIterator{x: x, slots: n.Slots, fetch: func() ([]types.Row, error) { return x.list(table) }}, nil
	}
	return &tableIterator{x: x, scan: n}, nil
}

// ranges evaluates the bounds. One that fails is left open: the filter that it
// came from reports the error if a row reaches it.
func (n *TableScan) ranges(x *Execution) []Range {
	value := func(e expr.Expr) types.Value {
		if e != nil {
			if v, err := e.Eval(&x.env); err == nil {
				return v
			}
		}
		return types.Null
	}
	ranges := make([]Range, len(n.Bounds))
	for i, b := range n.Bounds {
		ranges[i] = Range{Column: b.Column, Low: value(b.Low), High: value(b.High)}
	}
	return ranges
}

type tableIterator struct {
	x      *Execution
	scan   *TableScan
	reader RowReader
}

func (it *tableIterator) Next() (bool, error) {
	if it.reader == nil {
		reader, err := it.scan.Table.Rows(&it.x.env, it.scan.ranges(it.x))
		if err != nil {
			return false, err
		}
		it.reader = reader
	}
	row, err := it.reader.Next()
	if err != nil {
		return false, unlessEOF(err)
	}
	it.x.load(it.scan.Slots, row)
	return true, it.x.step()
}

func (it *tableIterator) Close() {
	if it.reader != nil {
		it.reader.Close()
	}
}

func unlessEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// cachedList holds the rows of a [ListTable] for one epoch.
type cachedList struct {
	epochIndex int64
	rows       []types.Row
}

func (x *Execution) list(table *ListTable) ([]types.Row, error) {
	if cached := x.lists[table]; cached != nil && cached.epochIndex == x.epochIndex {
		return cached.rows, nil
	}
	rows, err := table.list(&x.env)
	if err == nil {
		remember(&x.lists, table, &cachedList{epochIndex: x.epochIndex, rows: rows})
	}
	return rows, err
}
