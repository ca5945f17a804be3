package planner

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
)

func TestRulesKeepTheResult(t *testing.T) {
	lab := newLab(t)
	lab.setClock(t, 3*time.Minute, network.Conditions{Seed: 1})
	for _, sql := range statementsIn(t, "testdata/rules.sql") {
		got, want := lab.mustQuery(t, sql), lab.queryWithoutRules(t, sql)
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || len(want) == 0 {
			t.Errorf("%s\n got %q\nwant %q", sql, got, want)
		}
	}
}

// queryWithoutRules runs the binder's plan as it stands, over whole rows from the motes.
func (s *session) queryWithoutRules(t *testing.T, sql string) []string {
	t.Helper()
	p, err := s.prepare(sql)
	if err != nil {
		t.Fatal(err)
	}
	naive := &statement{rt: s.runtime, plan: p.plan, env: expr.Env{Context: t.Context(), Now: s.runtime.Now, Zone: time.UTC}}
	scans := 0
	naive.plan.Root = relational.Rewrite(p.plan.Root, func(n relational.Node) relational.Node {
		scan, ok := n.(*relational.SensorScan)
		if !ok {
			return n
		}
		g := &relational.Gather{Scan: fragment.Scan{Log: scan.Log, Columns: scan.Columns, Slots: scan.Slots}, Index: scans, Slots: scan.Slots}
		for _, slot := range scan.Slots {
			g.Scan.Keys = append(g.Scan.Keys, p.plan.Layout.Column(slot))
		}
		scans++
		return g
	})
	if err := naive.settle(); err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	rows, err := naive.open(t.Context())
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	var lines []string
	if err := eachLine(rows, p.Columns, func(line string) { lines = append(lines, line) }); err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return lines
}

func TestRulesSaveRadio(t *testing.T) {
	grid := newGenerated(t, world.Recipe{Topology: "grid:6x6", Fields: []string{"v=gaussian:20,5"}, History: 200})
	payload := func(sql string) int {
		bytes, err := strconv.Atoi(grid.mustQuery(t, "SELECT max(payload_bytes()) FROM ("+sql+") q WHERE q IS NOT NULL")[0])
		if err != nil {
			t.Fatal(err)
		}
		return bytes
	}
	everything := payload("SELECT nodeid, v FROM readings")
	for _, sql := range []string{
		"SELECT nodeid, v FROM readings WHERE v > 32",
		"SELECT depth, max(v) FROM readings GROUP BY depth",
		"SELECT DISTINCT depth FROM readings",
		"SELECT depth FROM readings UNION SELECT 99",
		"SELECT EXISTS (SELECT v FROM readings)",
		"SELECT count(*) FILTER (WHERE v > (SELECT avg(v) FROM readings)) FROM readings",
		"SELECT nodeid, v FROM readings ORDER BY v DESC LIMIT 3",
		"SELECT nodeid, v FROM readings WHERE time = (SELECT max(time) FROM readings)",
		"SELECT (SELECT max(v) FROM readings WHERE depth = f) FROM generate_series(1, 2) f",
	} {
		if bytes := payload(sql); bytes*10 > everything {
			t.Errorf("%s sent %d bytes, and all the readings take %d", sql, bytes, everything)
		}
	}
}

func TestAnEnclosingQueryDoesNotChangeWhatIsMeasured(t *testing.T) {
	const measured = "SELECT floor, median(light), payload_bytes() AS bytes FROM sensors GROUP BY floor"
	lab := newLab(t)
	alone := lab.mustQuery(t, measured+" ORDER BY floor")[0]
	enclosed := lab.mustQuery(t, "SELECT bytes FROM ("+measured+") m WHERE floor = 1")[0]
	if !strings.HasSuffix(alone, " | "+enclosed) {
		t.Errorf("the query gives %s alone, but %s bytes in another", alone, enclosed)
	}
}

func TestStackedProjectionsDoNotExplode(t *testing.T) {
	sql := "SELECT temperature AS t FROM sensors"
	for range 60 {
		sql = "SELECT (t + t) / 2 AS t FROM (" + sql + ") s"
	}
	if got := newLab(t).mustQuery(t, "SELECT max(t) FROM ("+sql+") s WHERE t > 0"); got[0] != "24" {
		t.Errorf("got %q, want 24", got)
	}
}
