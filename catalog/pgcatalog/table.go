package pgcatalog

import (
	"cmp"
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// table defines one system table. These have hundreds of columns that never
// vary in Rootward, so a row names only the columns that do.
type table struct {
	schema  string // pg_catalog if empty
	name    string
	oid     uint32 // PostgreSQL's own; 0 for what is a view there
	comment string
	// columns is a list of "name type" or "name type=default". Without a
	// default, booleans, OIDs and "char" are zero, and the rest are NULL.
	columns string
	rows    func(session Session, add func(record))
}

// record holds some of a row's values, by column name.
type record map[string]types.Value

func (t table) relation(s *System) *catalog.Relation {
	var columns []types.Column
	var defaults types.Row
	index := map[string]int{}
	for spec := range strings.SplitSeq(t.columns, ",") {
		column, value := parseColumn(strings.TrimSpace(spec))
		index[column.Name] = len(columns)
		columns, defaults = append(columns, column), append(defaults, value)
	}
	list := func(env *expr.Env) (rows []types.Row, _ error) {
		if t.rows == nil {
			return nil, nil
		}
		t.rows(s.sessionOf(env.Context), func(r record) {
			row := append(types.Row(nil), defaults...)
			for name, value := range r {
				i, known := index[name]
				if !known {
					panic("pgcatalog: " + t.name + " has no column " + name)
				}
				row[i] = value
			}
			rows = append(rows, row)
		})
		return rows, nil
	}
	r := catalog.NewVirtual(cmp.Or(t.schema, catalog.System), t.comment, relational.NewListTable(t.name, columns, list))
	r.OID = t.oid
	return r
}

func parseColumn(spec string) (types.Column, types.Value) {
	name, rest, _ := strings.Cut(spec, " ")
	typeName, written, hasDefault := strings.Cut(rest, "=")
	t, known := types.Lookup(typeName)
	if !known {
		panic("pgcatalog: unknown type in " + spec)
	}
	column := types.Column{Name: name, Type: t}
	switch {
	case hasDefault:
		value, err := types.ParseText(t, written, nil)
		if err != nil {
			panic("pgcatalog: bad default in " + spec)
		}
		return column, value
	case t == types.Bool:
		return column, types.NewBool(false)
	case t == types.Char:
		return column, text("")
	case t == types.OID || t == types.XID || t == types.RegProc:
		return column, number(0)
	}
	return column, types.Null
}

func text(s string) types.Value { return types.NewText(s) }

// optional is NULL for the empty string.
func optional(s string) types.Value {
	if s == "" {
		return types.Null
	}
	return text(s)
}

func number[N ~int | ~int16 | ~uint32](n N) types.Value { return types.NewInt(int64(n)) }

func array[T ~string | ~uint32](items []T, value func(T) types.Value) types.Value {
	values := make([]types.Value, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return types.NewArray(values)
}
