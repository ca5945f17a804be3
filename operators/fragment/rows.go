package fragment

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// appendRows writes count rows, column by column. A value that repeats the one
// above it costs a bit, and so does an integer that keeps its stride, as times do.
func appendRows(dst []byte, columns []expr.Expr, values types.Row, count int) []byte {
	w := coding.NewWriter(dst)
	for i, column := range columns {
		t, trend := column.Type(), trend{}
		for row := range count {
			v := values[row*len(columns)+i]
			expected := trend.expect()
			foreseen := row > 0 && types.Identical(v, expected)
			if row > 0 {
				w.Bool(foreseen)
			}
			switch {
			case foreseen:
			case expected.Kind() != types.KindInt:
				summary.WriteNullable(&w, t, v)
			default:
				if w.Bool(v.IsNull()); !v.IsNull() {
					w.Int(v.Int() - trend.last.Int())
				}
			}
			trend.observe(v)
		}
	}
	return w.Bytes()
}

// readRows inverts appendRows, and appends the values to dst.
func readRows(dst types.Row, columns []expr.Expr, src []byte, count int) (types.Row, error) {
	r := coding.NewReader(src)
	if len(columns) > 0 {
		count = r.Count(uint64(count), len(columns))
	}
	start := len(dst)
	dst = slices.Grow(dst, count*len(columns))[:start+count*len(columns)]
	for i, column := range columns {
		t, trend := column.Type(), trend{}
		for row := range count {
			v := trend.expect()
			switch {
			case row > 0 && r.Bool():
			case v.Kind() != types.KindInt:
				v = summary.NextNullable(&r, t)
			case r.Bool():
				v = types.Null
			default:
				v = types.NewInt(trend.last.Int() + r.Int())
			}
			trend.observe(v)
			dst[start+row*len(columns)+i] = v
		}
	}
	return dst, r.Close()
}

// trend foresees the next value of a column.
type trend struct {
	last   types.Value
	stride int64
}

func (t *trend) expect() types.Value {
	if t.last.Kind() == types.KindInt {
		return types.NewInt(t.last.Int() + t.stride)
	}
	return t.last
}

func (t *trend) observe(v types.Value) {
	if t.stride = 0; v.Kind() == types.KindInt && t.last.Kind() == types.KindInt {
		t.stride = v.Int() - t.last.Int()
	}
	t.last = v
}
