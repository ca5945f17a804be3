// Package pitfalls_test puts awkward readings to every method, on one mote and over networks.
package pitfalls_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// dealt gives motes fixed logs of one attribute, v.
type dealt struct {
	column types.Column
	logs   [][]types.Value
}

var instant = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func (d dealt) Columns() []types.Column           { return []types.Column{d.column} }
func (d dealt) Span() (start, end time.Time)      { return instant, instant }
func (d dealt) Recorded() bool                    { return false }
func (d dealt) Spacing() time.Duration            { return time.Second }
func (d dealt) ReadingsPerMote(time.Time) float64 { return float64(len(d.logs[0])) }

func (d dealt) Read(mote int, _ uint64, req *fragment.Request, yield func(types.Row) bool) {
	slot := slices.IndexFunc(req.Columns, func(c types.Column) bool { return c.Name == d.column.Name })
	for _, v := range d.logs[mote] {
		if slot >= 0 {
			req.Row[slot] = v
		}
		if !yield(req.Row) {
			return
		}
	}
}

// A dealing says which mote gets value i of n.
type dealing func(i, n, motes int) int

func inBlocks(i, n, motes int) int { return i * motes / n }
func inTurn(i, _, motes int) int   { return i % motes }
func atRandom(i, _, motes int) int { return rand.New(rand.NewPCG(uint64(i), 1)).IntN(motes) }

// The zipf tree is a star.
var topologies = []string{"line:1", "line:9", "zipf:12,12,12,0", "grid:5x5"}

func connect(t *testing.T, topology string, typ types.Type, texts []string, deal dealing) *engine.Session {
	t.Helper()
	w := testserver.Generate(t, world.Recipe{Topology: topology})
	data := dealt{column: types.Column{Name: "v", Type: typ}, logs: make([][]types.Value, len(w.IDs))}
	for i, text := range texts {
		v, err := types.ParseText(typ, text, nil)
		if err != nil {
			t.Fatal(err)
		}
		mote := deal(i, len(texts), len(w.IDs))
		data.logs[mote] = append(data.logs[mote], v)
	}
	w.Data = data
	return testserver.Session(t, w)
}

// ask returns the first row as text, or the SQLSTATE of the error.
func ask(t *testing.T, session *engine.Session, sql string) (text string) {
	t.Helper()
	var columns []types.Column
	err := session.Run(t.Context(), sql, engine.Handler{
		Begin: func(result engine.Result) error {
			columns = result.Columns
			return nil
		},
		Row: func(row types.Row) error {
			for i, v := range row {
				text += " " + types.FormatText(columns[i].Type, v, nil)
			}
			return nil
		},
	})
	if err != nil {
		return string(types.AsError(err).Code)
	}
	return strings.TrimSpace(text)
}

func methodsOf(function string) []string {
	call := aggregate.Lookup(function).NewCall(&expr.Const{Typ: types.Float8})
	return call.Methods()
}

// isBaseline names the methods that owe only true bounds.
func isBaseline(method string) bool { return strings.HasPrefix(method, "equi_") }

// forEachMethod expects one answer from every method. METHOD in the select list stands for the argument.
func forEachMethod(t *testing.T, session *engine.Session, function, selectList, from, want string) {
	t.Helper()
	for _, method := range methodsOf(function) {
		list := strings.ReplaceAll(selectList, "METHOD", "method => '"+method+"'")
		expected := want
		if isBaseline(method) && !strings.Contains(want, "NULL") && want != "22003" {
			list, expected = fmt.Sprintf("truth(%[1]s) BETWEEN lower_bound(%[1]s) AND upper_bound(%[1]s)", list), "t"
		}
		if got := ask(t, session, "SELECT "+list+" FROM "+from); got != expected {
			t.Errorf("%s = %s, want %s", list, got, expected)
		}
	}
}

func TestMediansOfAwkwardValues(t *testing.T) {
	for _, c := range []struct{ name, values, median string }{
		{"negative", "-12.5 -3 0 4 21", "0"},
		{"huge and tiny", "1e-9 100 200 300 1e19", "200"},
		{"infinite", "-Infinity 40 41 42 Infinity", "41"},
		{"NaN", "40 41 41 42 NaN", "41"},
		{"constant", "2.67 2.67 2.67 2.67 2.67", "2.67"},
	} {
		for _, topology := range []string{"line:1", "grid:3x3"} {
			// With many copies, and a large epsilon, summaries have to compress.
			for copies, epsilon := range map[int]float64{1: 0.01, 3000: 0.05} {
				t.Run(fmt.Sprint(c.name, "/", topology, "/", copies), func(t *testing.T) {
					session := connect(t, topology, types.Float8, slices.Repeat(strings.Fields(c.values), copies), inTurn)
					testserver.Rows(t, session, fmt.Sprint("SET epsilon = ", epsilon))
					forEachMethod(t, session, "median", "median(v, METHOD)", "readings", c.median)
				})
			}
		}
	}
}

func TestFewValues(t *testing.T) {
	for _, topology := range topologies {
		t.Run(topology, func(t *testing.T) {
			session := connect(t, topology, types.Float8, strings.Fields("10 20 30 40 50"), inBlocks)
			forEachMethod(t, session, "quantile", "quantile(v, ARRAY[0, 0.2, 0.21, 1], METHOD)", "readings", "{10,10,20,50}")
			forEachMethod(t, session, "quantile", "quantile(v, -0.1, METHOD)", "readings", "22003")
			forEachMethod(t, session, "quantile", "quantile(v, NULL::float8, METHOD)", "readings", "NULL")
			forEachMethod(t, session, "median", "median(v, METHOD)", "readings WHERE v = 10", "10")
			forEachMethod(t, session, "median", "median(v, METHOD), count(*)", "readings WHERE v > 50", "NULL 0")
			session = connect(t, topology, types.Float8, strings.Fields("40 41 42 NaN"), inBlocks)
			forEachMethod(t, session, "median", "median(v, METHOD)", "readings", "41")
		})
	}
}

func countTo(n int) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = fmt.Sprint(i + 1)
	}
	return texts
}

func TestTheOrderOfMergingDoesNotMatter(t *testing.T) {
	const percentiles = "ARRAY(SELECT generate_series(0, 100) / 100.0)"
	for _, topology := range topologies {
		for name, deal := range map[string]dealing{"blocks": inBlocks, "turns": inTurn, "random": atRandom} {
			t.Run(topology+"/"+name, func(t *testing.T) {
				session := connect(t, topology, types.Int8, countTo(1000), deal)
				fractions := ask(t, session, "SET epsilon = 0.05; SET confidence = 0.9999; SELECT "+percentiles+"::float8[]")
				for _, method := range slices.DeleteFunc(methodsOf("quantile"), isBaseline) {
					answers := testserver.Rows(t, session,
						fmt.Sprintf("SELECT quantile(v, '%s'::float8[], method => '%s') FROM readings", fractions, method))[0][0].Items()
					for percent, answer := range answers {
						if miss := answer.Int() - int64(max(10*percent, 1)); max(miss, -miss) > 50 || percent > 0 && answer.Int() < answers[percent-1].Int() {
							t.Fatalf("%s: percentile %d is %d", method, percent, answer.Int())
						}
					}
				}
			})
		}
	}
}

func TestASummaryThatOnlyLooksEmptyHasNoFrequentValue(t *testing.T) {
	values := append(countTo(1010)[10:], "7", "7", "7", "7", "7")
	apart := func(i, _, motes int) int { return min(i/1000, 1) * (motes - 1) }
	for _, topology := range topologies {
		session := connect(t, topology, types.Int8, values, apart)
		testserver.Rows(t, session, "SET epsilon = 0.1")
		forEachMethod(t, session, "frequent", "frequent(v, 0.2, METHOD)", "readings", "{}")
	}
}

func TestExactWhereItMustBe(t *testing.T) {
	for _, topology := range topologies {
		for _, routing := range []string{"auto", "collect", "rings"} {
			session := connect(t, topology, types.Int8, strings.Fields("9000000000000000000 9000000000000000000"), inTurn)
			testserver.Rows(t, session, "SET routing = '"+routing+"'")
			if got := ask(t, session, "SELECT sum(v), avg(v), variance(v) FROM readings"); got != "18000000000000000000 9000000000000000000 0" {
				t.Errorf("%s, %s: sum, avg and variance are %s", topology, routing, got)
			}
			session = connect(t, topology, types.Int8, slices.Repeat(countTo(10), 50), atRandom)
			for _, n := range []int{0, 1, 2, 10} {
				sql := fmt.Sprintf("SET routing = '%s'; SELECT approx_count_distinct(v) FROM readings WHERE v <= %d", routing, n)
				if got := ask(t, session, sql); got != fmt.Sprint(n) {
					t.Errorf("%s, %s: %d different values count as %s", topology, routing, n, got)
				}
			}
		}
	}
}
