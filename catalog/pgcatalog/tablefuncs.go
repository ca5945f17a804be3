package pgcatalog

import (
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// perItem returns a set-returning function with a row for each item of its array argument.
func perItem(describe func(i int, item types.Value) types.Row) func(*expr.Env, []types.Value) (expr.NextRow, error) {
	return func(_ *expr.Env, args []types.Value) (expr.NextRow, error) {
		var items []types.Value
		if args[0].Kind() == types.KindArray {
			items = args[0].Items()
		}
		i := 0
		return func() (types.Row, error) {
			if i == len(items) {
				return nil, nil
			}
			i++
			return describe(i-1, items[i-1]), nil
		}, nil
	}
}

var expandArray = &expr.TableFunc{
	Signature: expr.Signature{Name: "_pg_expandarray", Args: []types.Type{types.AnyArray}, Result: types.Record, Comment: "An array's elements with their places."},
	Columns:   []types.Column{{Name: "x", Type: types.AnyElement}, {Name: "n", Type: types.Int4}},
	Rows:      perItem(func(i int, item types.Value) types.Row { return types.Row{item, number(i + 1)} }),
}

var optionsToTable = &expr.TableFunc{
	Signature: expr.Signature{Name: "pg_options_to_table", Args: []types.Type{types.TextArray}, Result: types.Record, Comment: "A list of name=value as rows."},
	Columns:   []types.Column{{Name: "option_name", Type: types.Text}, {Name: "option_value", Type: types.Text}},
	Rows: perItem(func(_ int, item types.Value) types.Row {
		if item.IsNull() {
			return types.Row{types.Null, types.Null}
		}
		name, value, _ := strings.Cut(item.Text(), "=")
		return types.Row{text(name), optional(value)}
	}),
}

var partitionAncestors = &expr.TableFunc{
	Signature: expr.Signature{Name: "pg_partition_ancestors", Args: []types.Type{types.RegClass}, Result: types.RegClass, Comment: "No rows: Rootward has no partitions."},
	Columns:   []types.Column{{Name: "relid", Type: types.RegClass}},
	Rows:      noRows,
}

var partitionTree = &expr.TableFunc{
	Signature: expr.Signature{Name: "pg_partition_tree", Args: []types.Type{types.RegClass}, Result: types.Record, Comment: "No rows: Rootward has no partitions."},
	Columns: []types.Column{
		{Name: "relid", Type: types.RegClass}, {Name: "parentrelid", Type: types.RegClass}, {Name: "isleaf", Type: types.Bool}, {Name: "level", Type: types.Int4},
	},
	Rows: noRows,
}

func noRows(*expr.Env, []types.Value) (expr.NextRow, error) {
	return func() (types.Row, error) { return nil, nil }, nil
}
