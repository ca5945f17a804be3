package fragment

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// BlockRows is the most rows in a [Block]. So many fit the processor's nearest cache.
const BlockRows = 256

// Block takes a log by columns, many rows at a time, which spares several calls for each reading.
// A source fills the columns that vary, and flushes. The others stay as in the request's Row.
type Block struct {
	reader  *reader
	groups  *groups
	columns [][]types.Value // empty where the source has filled nothing
	inputs  []types.Value
}

func newBlock(r *reader, g *groups) *Block {
	return &Block{reader: r, groups: g, columns: make([][]types.Value, len(r.scan.Columns))}
}

// Column returns room for the values of a column in the next rows.
func (b *Block) Column(column, rows int) []types.Value {
	b.columns[column] = slices.Grow(b.columns[column][:0], rows)[:rows]
	return b.columns[column]
}

// Flush hands the rows on, and reports whether more are wanted.
func (b *Block) Flush(rows int) (more bool) {
	r := b.reader
	if r.env.Row = r.request.Row; r.placed {
		r.fillPlace(r.env.Row)
	}
	if r.scan.Filter != nil {
		rows, r.err = b.filter(rows, &r.env)
	}
	if r.err == nil && rows > 0 {
		r.err = b.summarise(rows, &r.env)
	}
	for i := range b.columns {
		b.columns[i] = b.columns[i][:0]
	}
	return r.err == nil
}

func (b *Block) load(into types.Row, row int) {
	for i, column := range b.columns {
		if len(column) > 0 {
			into[i] = column[row]
		}
	}
}

// filter moves the rows that pass to the front, and returns their number.
func (b *Block) filter(rows int, env *expr.Env) (kept int, err error) {
	for row := range rows {
		b.load(env.Row, row)
		pass, err := b.reader.scan.Filter.Eval(env)
		if err != nil {
			return 0, err
		}
		if pass.Bool() {
			for _, column := range b.columns {
				if len(column) > 0 {
					column[kept] = column[row]
				}
			}
			kept++
		}
	}
	return kept, nil
}

// summarise adds the rows to the only group of a scan without keys.
func (b *Block) summarise(rows int, env *expr.Env) error {
	g := b.groups
	group := g.find(nil)
	group.live = true
	for i, slot := range g.slots {
		c := &group.cells[i]
		if !c.active {
			continue
		}
		var values []types.Value
		if slot >= 0 && len(b.columns[slot]) > 0 {
			values = b.columns[slot][:rows]
		} else {
			b.inputs = slices.Grow(b.inputs[:0], rows)[:rows]
			values = b.inputs
			for row := range rows {
				var err error
				b.load(env.Row, row)
				if values[row], err = g.input(i, env); err != nil {
					return err
				}
			}
		}
		if first := slices.IndexFunc(values, func(v types.Value) bool { return !v.IsNull() }); first >= 0 {
			if err := summary.AddAll(c.get(treeForm), values[first:]); err != nil {
				return err
			}
		}
	}
	return g.count(rows)
}
