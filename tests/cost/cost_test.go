// Package cost_test compares the planner's choices and estimates with what the simulated radio measures.
package cost_test

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// The targets for method and routing auto.
const (
	maxExcess        = 1.1
	maxEstimateError = 2
	coverageTarget   = 0.97
)

// question is an aggregate, with the named methods that promise what auto does.
type question struct {
	call    string // with a place for the method
	methods []string
}

var questions = []question{
	{"median(v%s)", []string{
		"list", "qdigest", "gk", "gk_gradient", "munro_paterson", "adaptive_munro_paterson",
		"sampling_flat", "sampling", "sampling_partitioned", "uniform_sample",
	}},
	{"frequent(z, 0.2%s)", []string{"list", "min_total_load", "min_max_load", "hybrid", "qdigest", "gk", "sampling", "multipath"}},
	{"sum(v%s)", []string{"list", "fm"}},
}

// run is what a query cost, in a mean epoch.
type run struct {
	name                       string
	bytes, estimated, coverage float64
}

var explained = regexp.MustCompile(`(?m)^\s*(Expected Radio Bytes per Epoch|Radio Bytes|Mean Coverage|Method|Routing): (\S+)`)

// measure reports false if the planner refuses the method under the routing.
func measure(t *testing.T, session *engine.Session, routing, call, table string) (run, bool) {
	t.Helper()
	var text strings.Builder
	sql := fmt.Sprintf("SET routing = '%s'; EXPLAIN ANALYZE SELECT %s FROM %s", routing, call, table)
	err := session.Run(t.Context(), sql, engine.Handler{Row: func(row types.Row) error {
		text.WriteString(row[0].Text() + "\n")
		return nil
	}})
	if err != nil {
		if types.AsError(err).Code != types.InvalidParameterValue {
			t.Fatalf("%s: %v", sql, err)
		}
		return run{}, false
	}
	fields := map[string]string{}
	for _, match := range explained.FindAllStringSubmatch(text.String(), -1) {
		fields[match[1]] = match[2]
	}
	number := func(name string) float64 {
		f, err := strconv.ParseFloat(fields[name], 64)
		if err != nil {
			t.Fatalf("no %s in\n%s", name, text.String())
		}
		return f
	}
	return run{
		name: fields["Method"] + "/" + fields["Routing"], coverage: number("Mean Coverage"),
		bytes: number("Radio Bytes"), estimated: number("Expected Radio Bytes per Epoch"),
	}, true
}

// bestNamed returns the cheapest named choice whose coverage is as good as auto's, or meets the target.
func bestNamed(t *testing.T, session *engine.Session, q question, table string, auto run, lossy bool) run {
	t.Helper()
	best := run{bytes: math.Inf(1)}
	try := func(routing, method string) {
		r, ok := measure(t, session, routing, fmt.Sprintf(q.call, ", method => '"+method+"'"), table)
		if ok && r.coverage >= min(auto.coverage, coverageTarget) && r.bytes < best.bytes {
			best = r
		}
	}
	try("collect", "list")
	for _, method := range q.methods {
		if try("tree", method); lossy {
			try("rings", method)
		}
	}
	return best
}

type grid struct {
	topologies []string
	histories  []int64
	epsilons   []float64
	losses     []float64
}

func TestAutoIsNearTheBestAndKnowsItsCost(t *testing.T) {
	g := grid{[]string{"line:20", "random:100"}, []int64{1, 100}, []float64{0.02}, []float64{0, 0.1}}
	if testenv.Full() {
		g = grid{[]string{"line:30", "grid:10x10", "random:1000"}, []int64{1, 30, 1000}, []float64{0.1, 0.01, 0.002}, []float64{0, 0.1, 0.3}}
	}
	for _, topology := range g.topologies {
		for _, history := range g.histories {
			recipe := world.Recipe{Topology: topology, History: history, Seed: 1, Fields: []string{"v=uniform:0,65535", "z=zipf:1000,1.2"}}
			t.Run(fmt.Sprintf("%s/%d", topology, history), func(t *testing.T) {
				table := "readings"
				if history == 1 {
					table = "sensors"
				}
				g.compare(t, testserver.Session(t, testserver.Generate(t, recipe)), table)
			})
		}
	}
}

func (g grid) compare(t *testing.T, session *engine.Session, table string) {
	for _, loss := range g.losses {
		for i, epsilon := range g.epsilons {
			testserver.Rows(t, session, fmt.Sprintf("SET link_loss = %g; SET epsilon = %g", loss, epsilon))
			for _, q := range questions {
				call := fmt.Sprintf(q.call, "")
				if i > 0 && strings.HasPrefix(call, "sum") {
					continue // epsilon does not concern it
				}
				auto, _ := measure(t, session, "auto", call, table)
				best := bestNamed(t, session, q, table, auto, loss > 0)
				if auto.coverage < coverageTarget && best.coverage < coverageTarget {
					best = run{name: "itself, as no choice meets the coverage target", bytes: auto.bytes}
				}
				excess, estimate := auto.bytes/best.bytes, auto.estimated/auto.bytes
				report := t.Logf
				if excess > maxExcess || max(estimate, 1/estimate) > maxEstimateError {
					report = t.Errorf
				}
				report("loss %g epsilon %g %s: %s sends %.2f of %s, estimate %.2f, coverage %.2f and %.2f",
					loss, epsilon, call, auto.name, excess, best.name, estimate, auto.coverage, best.coverage)
			}
		}
	}
}
