package relational

import (
	"io"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Table is a virtual or stored table at the base station.
type Table interface {
	Name() string
	Columns() []types.Column
	// Rows starts a read. The ranges are advice: the table may leave out rows
	// that lie outside any of them, and the plan filters what it returns.
	Rows(env *expr.Env, ranges []Range) (RowReader, error)
}

// Range bounds one column of a table, inclusively. The bounds are stored like
// the column's own values, and NULL stands for no bound.
type Range struct {
	Column    int // index into the table's columns
	Low, High types.Value
}

// RowReader reads a table's rows.
type RowReader interface {
	// Next returns a row that is valid until the next call, or io.EOF.
	Next() (types.Row, error)
	Close()
}

// ListTable is a table whose rows are computed all at once. A statement
// computes them only once, however often it reads the table.
type ListTable struct {
	name    string
	columns []types.Column
	list    func(env *expr.Env) ([]types.Row, error)
}

// NewListTable returns a table whose rows come from list. They are never changed.
func NewListTable(name string, columns []types.Column, list func(env *expr.Env) ([]types.Row, error)) *ListTable {
	return &ListTable{name: name, columns: columns, list: list}
}

// Name returns the table's name.
func (t *ListTable) Name() string { return t.name }

// Columns returns the table's columns.
func (t *ListTable) Columns() []types.Column { return t.columns }

// Rows reads all the rows.
func (t *ListTable) Rows(env *expr.Env, _ []Range) (RowReader, error) {
	rows, err := t.list(env)
	if err != nil {
		return nil, err
	}
	return &listReader{rows: rows}, nil
}

type listReader struct{ rows []types.Row }

func (r *listReader) Next() (types.Row, error) {
	if len(r.rows) == 0 {
		return nil, io.EOF
	}
	row := r.rows[0]
	r.rows = r.rows[1:]
	return row, nil
}

func (r *listReader) Close() {}
