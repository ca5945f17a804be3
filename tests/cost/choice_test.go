// Package cost_test compares the planner's choices with what the simulated radio measures. The
// experiment planner in package bench does so for its bytes.
package cost_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

var explained = regexp.MustCompile(`^\s*(Method|Routing): (\S+)`)

func TestMethodsAndRoutings(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{}))
	for _, c := range []struct{ settings, calls, want string }{
		{"", "median(light), quantile(light, 0.9), lower_bound(median(light)), histogram(light, 0, 900, 9)", "auto auto"},
		{"", "median(light), median(temperature)", "auto auto auto"},
		{"", "median(light), median(light) FILTER (WHERE x > 3)", "auto auto auto"},
		{"", "median(light), mode() WITHIN GROUP (ORDER BY light), count(DISTINCT light)", "list auto"},
		{"", "median(light), median(light, method => 'gk')", "auto gk tree"},
		{"", "median(room::text)", "list auto"},
		{"", "sum(light, method => 'fm')", "fm rings"},
		{"SET routing = 'tree'", "count(light), sum(light), avg(light), stddev(light)", "exact tree"},
		{"SET routing = 'collect'", "median(light, method => 'qdigest')", "list collect"},
		{"SET epsilon = 0", "median(light)", "list auto"},
		{"SET epsilon = 0", "median(light, epsilon => 0.1)", "auto auto"},
		{"SET max_bytes = 2", "median(light, epsilon => 0.1), mode() WITHIN GROUP (ORDER BY x)", "auto list auto"},
		{"SET link_loss = 0.4", "count(*)", "auto rings"},
		{"SET link_loss = 0.3; SET retries = 0", "count(*)", "exact auto"},
	} {
		var got []string
		for _, row := range testserver.Rows(t, session, "RESET ALL;"+c.settings+"; EXPLAIN SELECT "+c.calls+" FROM sensors") {
			if match := explained.FindStringSubmatch(row[0].Text()); match != nil {
				got = append(got, match[2])
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s; %s: the methods and the routing are %v, want %s", c.settings, c.calls, got, c.want)
		}
	}
}

func TestAutoKeepsATreeWhereMultipathIsNotWorthItsBytes(t *testing.T) {
	for _, c := range []struct{ why, topology, table, want string }{
		{"long reports pool their retries", "random:1000", "readings", "tree"},
		{"nobody overhears on a line", "line:30", "sensors", "tree"},
		{"short reports are lost too often, and one epoch needs no delta", "random:1000", "sensors", "rings"},
		{"short reports are lost too often, and the loss may change", "random:1000", "sensors SAMPLE PERIOD 1s", "auto"},
	} {
		session := testserver.Session(t, testserver.Generate(t, world.Recipe{Topology: c.topology, History: 300, Fields: []string{"v=uniform:0,65535"}}))
		var got string
		for _, row := range testserver.Rows(t, session, "SET link_loss = 0.3; EXPLAIN SELECT median(v, epsilon => 0.02) FROM "+c.table) {
			if match := explained.FindStringSubmatch(row[0].Text()); match != nil && match[1] == "Routing" {
				got = match[2]
			}
		}
		if got != c.want {
			t.Errorf("the routing is %q, though %s", got, c.why)
		}
	}
}

func TestAStandingMedianFallsSilentWhereAnotherSummaryIsSmaller(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{Topology: "line:30", History: 30, Fields: []string{"v=uniform:0,65535"}}))
	for _, c := range []struct{ incremental, want string }{{"off", "Method: gk_gradient"}, {"on", "motes speak only when"}} {
		var plan string
		for _, row := range testserver.Rows(t, session, "SET incremental = "+c.incremental+"; EXPLAIN SELECT median(v) FROM readings SAMPLE PERIOD 30s") {
			plan += row[0].Text() + "\n"
		}
		if !strings.Contains(plan, c.want) {
			t.Errorf("with incremental %s, want %q in\n%s", c.incremental, c.want, plan)
		}
	}
}

func TestRefusalsSayWhereAndWhatToDo(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{}))
	// A caret marks where the error must point.
	for _, c := range []struct{ routing, call, message, hint string }{
		{"rings", "median(light, ^method => 'qdigest')", "would count readings twice", "routing = 'tree'"},
		{"fractional", "median(light, ^method => 'gk')", "would count readings twice", "routing = 'tree'"},
		{"tributary_delta", "median(light, ^method => 'sampling')", "would count readings twice", "routing = 'tree'"},
		{"tree", "sum(light, ^method => 'fm')", "is for multipath", "routing = 'rings'"},
		{"auto", "median(room::text, ^method => 'qdigest')", "cannot summarise", "list"},
		{"auto", "median(light, ^method => 'fm')", "cannot compute median", "qdigest"},
		{"auto", "median(light, ^method => 'guess')", "no method", "qdigest"},
		{"auto", "count(DISTINCT light, ^method => 'fm')", "cannot compute count", "list"},
		{"auto", "median(light, epsilon => 0.1, ^max_bytes => 99)", "conflict", "only one"},
		{"auto", "median(light, ^max_bytes => 3)", "too small", "at least"},
		{"auto", "sum(light, ^max_bytes => 1)", "too small", "at least"},
		{"auto", "median(light, ^epsilon => 2)", "less than 1", ""},
		{"auto", "^frequent(light, 0)", "support must be", "share"},
		{"auto", "^histogram(light, 5, 5, 2)", "must be less than", ""},
		{"auto", "^uniform_sample(light, 0)", "must be between", ""},
	} {
		testserver.Rows(t, session, "SET routing = '"+c.routing+"'")
		sql := "SELECT " + c.call + " FROM sensors"
		failure := session.Run(t.Context(), strings.Replace(sql, "^", "", 1), engine.Handler{})
		if failure == nil {
			t.Errorf("%s is accepted", c.call)
			continue
		}
		err := types.AsError(failure)
		if !strings.Contains(err.Message, c.message) || !strings.Contains(err.Hint, c.hint) || err.Position != strings.Index(sql, "^")+1 {
			t.Errorf("%s: %q at %d, with the hint %q", c.call, err.Message, err.Position, err.Hint)
		}
	}
}
