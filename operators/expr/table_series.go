package expr

import (
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

// strictTable defines a set-returning function that has no rows if an argument is NULL.
func strictTable(s Signature, rows func(env *Env, args []types.Value) (NextRow, error)) *TableFunc {
	return &TableFunc{Signature: s, Rows: func(env *Env, args []types.Value) (NextRow, error) {
		if slices.ContainsFunc(args, types.Value.IsNull) {
			return eachValue(nil), nil
		}
		return rows(env, args)
	}}
}

func (f *TableFunc) optional(defaults ...types.Value) *TableFunc {
	f.Defaults = defaults
	return f
}

// eachValue makes a row of each value.
func eachValue(values []types.Value) NextRow {
	var row [1]types.Value
	return func() (types.Row, error) {
		if len(values) == 0 {
			return nil, nil
		}
		row[0], values = values[0], values[1:]
		return row[:], nil
	}
}

func seriesFuncs() []*TableFunc {
	const comment = "the values from a start to an end, a step apart"
	var list []*TableFunc
	for _, t := range []types.Type{types.Int4, types.Int8} {
		list = append(list, strictTable(signature("generate_series", t, comment, t, t, t), integerSeries).optional(types.NewInt(1)))
	}
	for _, t := range []types.Type{types.Timestamp, types.Timestamptz} {
		list = append(list, strictTable(signature("generate_series", t, comment, t, t, types.Interval), timestampSeries(t)))
	}
	n := types.Numeric
	return append(list,
		strictTable(signature("generate_series", n, comment, n, n, n), numericSeries).optional(types.NewNumeric(apd.New(1, 0))),
		strictTable(signature("generate_subscripts", types.Int4, "the subscripts of a dimension, reversed if asked", types.AnyArray, types.Int4, types.Bool),
			subscriptSeries).optional(types.NewBool(false)),
		strictTable(signature("unnest", types.AnyElement, "the elements of an array", types.AnyArray), func(_ *Env, args []types.Value) (NextRow, error) {
			return eachValue(args[0].Items()), nil
		}))
}

// series runs until it passes end in the direction of its step, or advance gives NULL.
func series(start, end types.Value, direction int, advance func(types.Value) (types.Value, error)) (NextRow, error) {
	if direction == 0 {
		return nil, invalidParameter("step size cannot equal zero")
	}
	var row [1]types.Value
	return func() (_ types.Row, err error) {
		if start.IsNull() || types.Compare(start, end) == direction {
			return nil, nil
		}
		row[0] = start
		if start, err = advance(start); err != nil {
			return nil, err
		}
		return row[:], nil
	}, nil
}

func integerSeries(_ *Env, args []types.Value) (NextRow, error) {
	step := args[2].Int()
	return series(args[0], args[1], bit(step > 0)-bit(step < 0), func(v types.Value) (types.Value, error) {
		if next := v.Int() + step; next > v.Int() == (step > 0) {
			return types.NewInt(next), nil
		}
		return types.Null, nil
	})
}

func numericSeries(_ *Env, args []types.Value) (NextRow, error) {
	for i, name := range []string{"start value", "stop value", "step size"} {
		if args[i].Numeric().Form != apd.Finite {
			return nil, invalidParameter("%s cannot be NaN or infinity", name)
		}
	}
	step := args[2].Numeric()
	return series(args[0], args[1], step.Sign(), func(v types.Value) (types.Value, error) {
		return sqlNumeric.result(numeric.Add(v.Numeric(), step))
	})
}

func timestampSeries(t types.Type) func(*Env, []types.Value) (NextRow, error) {
	return func(env *Env, args []types.Value) (NextRow, error) {
		var zone *time.Location
		if t == types.Timestamptz {
			zone = env.zone()
		}
		step := args[2].Interval()
		return series(args[0], args[1], step.Compare(types.Span{}), func(v types.Value) (types.Value, error) {
			return sqlTimestamp.result(calendar.Add(v.Int(), step, zone))
		})
	}
}

func subscriptSeries(env *Env, args []types.Value) (NextRow, error) {
	first, last := types.NewInt(int64(args[0].Lower())), types.NewInt(int64(upper(args[0])))
	switch {
	case args[1].Int() != 1:
		return eachValue(nil), nil
	case args[2].Bool():
		return integerSeries(env, []types.Value{last, first, types.NewInt(-1)})
	}
	return integerSeries(env, []types.Value{first, last, types.NewInt(1)})
}
