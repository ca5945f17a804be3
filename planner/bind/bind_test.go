package bind_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/bind"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// What queries mean is tested against PostgreSQL, by the scripts in testdata/.
// These tests cover what a script cannot reach.

func newCatalog(t testing.TB) *catalog.Catalog {
	t.Helper()
	w, err := world.Generate(world.Recipe{Topology: "line:3"})
	if err != nil {
		t.Fatal(err)
	}
	net, err := sim.New(w, sim.Config{Conditions: network.Conditions{Seed: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return catalog.New(net)
}

func bindText(t testing.TB, cat *catalog.Catalog, sql string, declared ...types.Type) (*bind.Bound, error) {
	t.Helper()
	q, err := parse.Query(sql)
	if err != nil {
		t.Fatalf("%.60s: %v", sql, err)
	}
	return bind.Query(q, cat, declared)
}

func TestDeclaredParametersKeepTheirTypes(t *testing.T) {
	bound, err := bindText(t, newCatalog(t), "SELECT $1 + $2, $3 FROM sensors WHERE temperature > $1 LIMIT $5", types.Int2, 0, types.Unknown, types.Date)
	if err != nil {
		t.Fatal(err)
	}
	if want := []types.Type{types.Int2, types.Int2, types.Text, types.Date, types.Int8}; !slices.Equal(bound.Params, want) {
		t.Errorf("got %v, want %v", bound.Params, want)
	}
}

func TestArgumentsOfExecute(t *testing.T) {
	cat := newCatalog(t)
	arguments := func(list string) ([]expr.Expr, error) {
		statements, err := parse.Parse("EXECUTE p(" + list + ")")
		if err != nil {
			t.Fatal(err)
		}
		return bind.Arguments(statements[0].(*parse.Execute).Args, []types.Type{types.Int8}, cat)
	}
	args, err := arguments("1.2 + '2.5'")
	if err != nil {
		t.Fatal(err)
	}
	if v, err := args[0].Eval(&expr.Env{}); err != nil || v.Int() != 4 {
		t.Errorf("got %v, %v", v, err)
	}
	for list, code := range map[string]types.Code{
		"1, 2": types.SyntaxError, "true": types.DatatypeMismatch, "$1": types.UndefinedParameter,
		"(SELECT 1)": types.FeatureNotSupported, "count(*)": types.GroupingError, "s.light": types.UndefinedTable,
	} {
		if _, err := arguments(list); err == nil || types.AsError(err).Code != code {
			t.Errorf("%s: got %v, want %s", list, err, code)
		}
	}
}

func numbered(format string, n int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ", ")
}

func TestShortTextCannotAskForEndlessWork(t *testing.T) {
	cat := newCatalog(t)
	nest := func(open, core, shut string) string {
		return "SELECT " + strings.Repeat(open, 60) + core + strings.Repeat(shut, 60)
	}
	for _, sql := range []string{
		nest("(", "true", " BETWEEN false AND true)"),
		nest("CASE ", "1", " WHEN 1 THEN 1 WHEN 2 THEN 2 END"),
		nest("((", "true", ", 1) < (true, 2))"),
		nest("(SELECT ", "true", " BETWEEN false AND true)"),
		nest("*, * FROM (SELECT ", "1", ") t"),
		"SELECT 1 FROM " + numbered("sensors s%d", 500),
		"SELECT ARRAY[" + numbered("sum(light + %d)", 5000) + "] FROM sensors",
	} {
		_, err := bindText(t, cat, sql)
		if err == nil || !strings.HasPrefix(string(types.AsError(err).Code), "54") {
			t.Errorf("%.60s…: got %v", sql, err)
		}
	}
}

func TestLongListsBind(t *testing.T) {
	cat := newCatalog(t)
	for _, sql := range []string{
		"SELECT count(*) FROM sensors WHERE nodeid IN (" + numbered("%d", 20_000) + ")",
		"VALUES " + numbered("(%d, 'a')", 5000),
		"SELECT 1" + strings.Repeat(" UNION ALL SELECT 2", 1000),
	} {
		if _, err := bindText(t, cat, sql); err != nil {
			t.Errorf("%.60s…: %v", sql, err)
		}
	}
}

func BenchmarkQuery(b *testing.B) {
	cat := newCatalog(b)
	for name, sql := range map[string]string{
		"constant": "SELECT 1",
		"grouped":  "SELECT depth, median(temperature), sum(light) FROM sensors WHERE voltage > 2.5 GROUP BY 1 ORDER BY 2",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := bindText(b, cat, sql); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
