package cost_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

var foreseen = regexp.MustCompile(`a tree should cover ([\d.]+)%,? and multipath (?:only )?([\d.]+)%`)

// foresee returns the coverage that EXPLAIN expects, and false if it does not weigh multipath.
func foresee(t *testing.T, session *engine.Session, query string) (tree, multipath float64, ok bool) {
	t.Helper()
	for _, row := range testserver.Rows(t, session, "SET routing = 'auto'; EXPLAIN "+query) {
		if match := foreseen.FindStringSubmatch(row[0].Text()); match != nil {
			tree, _ = strconv.ParseFloat(match[1], 64)
			multipath, _ = strconv.ParseFloat(match[2], 64)
			return tree / 100, multipath / 100, true
		}
	}
	return 0, 0, false
}

// meanCoverage repeats a query whose first column is coverage().
func meanCoverage(t *testing.T, session *engine.Session, routing, query string, seeds int) float64 {
	t.Helper()
	var sum float64
	for seed := 1; seed <= seeds; seed++ {
		sum += testserver.Rows(t, session, fmt.Sprintf("SET routing = '%s'; SET seed = %d; %s", routing, seed, query))[0][0].Float()
	}
	return sum / float64(seeds)
}

func TestAutoTakesMultipathWhereThatCoversMuchMore(t *testing.T) {
	const query = "SELECT coverage(), median(temperature) FROM sensors"
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{}))
	testserver.Rows(t, session, "SET link_loss = 0.3; SET retries = 0")
	if auto, rings := meanCoverage(t, session, "auto", query, 5), meanCoverage(t, session, "rings", query, 5); auto < rings-0.05 {
		t.Errorf("auto covers %.2f, and rings %.2f", auto, rings)
	}
}

func TestOneEpochMeetsTheTargetWithFewerBytesThanADelta(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{Topology: "random:600", History: 100, Seed: 1, Fields: []string{"v=uniform:0,65535"}}))
	testserver.Rows(t, session, "SET link_loss = 0.3")
	for _, c := range []struct{ calls, reason string }{
		{"sum(v) FROM sensors", "plain rings"},
		{"median(v, epsilon => 0.1) FROM readings", "a tree with longer reports"},
	} {
		plan := testserver.Rows(t, session, "SET routing = 'auto'; EXPLAIN SELECT "+c.calls)
		if !slices.ContainsFunc(plan, func(row types.Row) bool { return strings.Contains(row[0].Text(), c.reason) }) {
			t.Errorf("%s: no %q in %v", c.calls, c.reason, plan)
		}
		if covered := meanCoverage(t, session, "auto", "SELECT coverage(), "+c.calls, 20); covered < 0.97 {
			t.Errorf("%s covers %.3f", c.calls, covered)
		}
		sent := func(routing string) int64 {
			return testserver.Rows(t, session, "SET routing = '"+routing+"'; SELECT radio_bytes(), "+c.calls)[0][0].Int()
		}
		if auto, delta := sent("auto"), sent("tributary_delta"); auto >= delta {
			t.Errorf("%s takes %d bytes, and %d in a delta", c.calls, auto, delta)
		}
	}
}

type radio struct {
	loss    float64
	retries int
}

func TestExpectedCoverageIsNearTheMeasured(t *testing.T) {
	topologies, seeds := []string{"", "line:20", "grid:10x10", "random:200", "zipf:60,2,4,0"}, 12
	radios := []radio{{0.3, 0}, {0.5, 3}}
	if testenv.Full() {
		topologies, seeds = append(topologies, "grid:50x3", "grid:30x30", "random:1000"), 40
		radios = append(radios, radio{0.1, 0}, radio{0.5, 0}, radio{0.3, 1})
	}
	var sum, cases float64
	for _, topology := range topologies {
		recipe := world.Recipe{Topology: topology, Seed: 1}
		if topology != "" {
			recipe.Fields = []string{"temperature=uniform:0,65535"}
		}
		session := testserver.Session(t, testserver.Generate(t, recipe))
		for _, radio := range radios {
			testserver.Rows(t, session, fmt.Sprintf("SET link_loss = %g; SET retries = %d", radio.loss, radio.retries))
			for _, call := range []string{"max(temperature)", "median(temperature)"} {
				query := fmt.Sprintf("SELECT coverage(), %s FROM sensors", call)
				tree, multipath, ok := foresee(t, session, query)
				if !ok {
					t.Fatalf("%q, %v: EXPLAIN does not weigh multipath for %s", topology, radio, call)
				}
				byTree, byMany := meanCoverage(t, session, "tree", query, seeds), meanCoverage(t, session, "tributary_delta", query, seeds)
				report := t.Logf
				if max(math.Abs(tree-byTree), math.Abs(multipath-byMany)) > 0.3 {
					report = t.Errorf
				}
				report("%q, %v, %s: a tree covers %.2f for an expected %.2f, and multipath %.2f for %.2f", topology, radio, call, byTree, tree, byMany, multipath)
				sum, cases = sum+math.Abs(tree-byTree)+math.Abs(multipath-byMany), cases+2
			}
		}
	}
	if t.Logf("off by %.3f on average", sum/cases); sum/cases > 0.07 {
		t.Error("that is too far")
	}
}
