package sensor

import (
	"strconv"

	"github.com/rootward/rootward/types"
)

// rowWriter builds the rows of one request.
type rowWriter struct {
	columns    []types.Column
	row, blank types.Row
	yield      func(types.Row) bool
	stopped    bool
}

func (w *rowWriter) set(name string, t types.Type, v types.Value) {
	for i, c := range w.columns {
		if c.Name == name {
			w.row[i] = convert(v, t, c.Type)
		}
	}
}

// emit hands over the row, starts the next, and reports whether that is wanted.
func (w *rowWriter) emit(micros int64) bool {
	w.set("time", types.Timestamptz, types.NewInt(micros))
	w.stopped = w.stopped || !w.yield(w.row)
	copy(w.row, w.blank)
	return !w.stopped
}

// convert returns a value in the type that the network has settled on, or NULL if it has no equal there.
func convert(v types.Value, from, to types.Type) types.Value {
	if from == to || v.IsNull() {
		return v
	}
	text := types.FormatText(from, v, nil)
	switch {
	case from == types.Bool && to == types.Text:
		text = strconv.FormatBool(v.Bool())
	case from != types.Text && to == types.Bool:
		return types.Null
	}
	converted, err := types.ParseText(to, text, nil)
	if err != nil {
		return types.Null
	}
	return converted
}

// typeOf returns the type of a reading that is not NULL.
func typeOf(v types.Value) types.Type {
	switch v.Kind() {
	case types.KindInt:
		return types.Int8
	case types.KindFloat:
		return types.Float8
	case types.KindBool:
		return types.Bool
	}
	return types.Text
}
