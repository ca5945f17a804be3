package pgcatalog

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

type bareNetwork struct{ network.Network }

func (bareNetwork) Info() network.Info { return network.Info{Columns: network.BuiltinColumns()} }

type reader struct{}

func (reader) User() string     { return "Reader" }
func (reader) Database() string { return "lab" }
func (reader) Roles() []Role    { return []Role{{"rootward", true, true}, {"Reader", false, true}} }

func install(t *testing.T) *System {
	t.Helper()
	s, err := Install(catalog.New(bareNetwork{}), func(context.Context) Session { return reader{} })
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEveryValueFitsItsColumn(t *testing.T) {
	for _, r := range install(t).catalog.Relations() {
		if r.Schema == catalog.Public {
			continue
		}
		rows, err := r.Table.Rows(&expr.Env{Context: t.Context()}, nil)
		for err == nil {
			var row types.Row
			row, err = rows.Next()
			for i, v := range row {
				if c := r.Columns()[i]; !v.IsNull() && v.Kind() != c.Type.Kind() {
					t.Fatalf("%s.%s is %s, but holds kind %d", r.Name, c.Name, c.Type, v.Kind())
				}
			}
		}
		if !errors.Is(err, io.EOF) {
			t.Errorf("%s: %v", r.Name, err)
		}
	}
}

func TestEverythingHasAComment(t *testing.T) {
	s := install(t)
	for _, r := range s.catalog.Relations() {
		if r.Comment == "" {
			t.Errorf("table %s has no comment", r.Name)
		}
	}
	for _, r := range s.routines() {
		if r.Comment == "" {
			t.Errorf("%s has no comment", r.call())
		}
	}
}

func TestNamesOfObjects(t *testing.T) {
	format := &types.Format{Names: install(t).Names(reader{})}
	for _, c := range []struct {
		typ           types.Type
		written, want string
	}{
		{types.RegClass, "Public.SENSORS", "sensors"},
		{types.RegClass, `information_schema."tables"`, "information_schema.tables"},
		{types.RegClass, "1259", "pg_class"},
		{types.RegClass, `"Sensors"`, "42P01"},
		{types.RegClass, `"sensors`, "42602"},
		{types.RegType, "float8", "double precision"},
		{types.RegNamespace, "nowhere", "3F000"},
		{types.RegRole, `"Reader"`, `"Reader"`},
		{types.RegProc, "pg_catalog.array_in", "array_in"},
		{types.RegProc, "sum", "42725"},
		{types.RegOperator, "+(date, int4)", "+(date,integer)"},
		{types.RegOperator, "-(none, int8)", "-(NONE,bigint)"},
		{types.RegProcedure, "sum(int8)", "sum(bigint)"},
	} {
		v, err := types.ParseText(c.typ, c.written, format)
		got := types.FormatText(c.typ, v, format)
		if err != nil {
			got = string(types.AsError(err).Code)
		}
		if got != c.want {
			t.Errorf("%s::%s is %s, want %s", c.written, c.typ, got, c.want)
		}
	}
}
