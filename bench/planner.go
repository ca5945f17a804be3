package bench

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// coverageTarget is the default of the setting.
const coverageTarget = 0.97

// A question is an aggregate, with the named methods that promise what auto does.
type question struct {
	name, call string // the call has a place for the method
	methods    []string
}

var questions = []question{
	{"median", "median(v%s)", []string{
		"list", "qdigest", "gk", "gk_gradient", "munro_paterson", adaptive, "sampling_flat", "sampling", "sampling_partitioned", "uniform_sample",
	}},
	{"frequent", "frequent(z, 0.2%s)", []string{"list", "min_total_load", "min_max_load", "hybrid", "qdigest", "gk", "sampling", "multipath"}},
	{"sum", "sum(v%s)", []string{"list", "fm"}},
}

// A plan is what EXPLAIN ANALYZE says of a query.
type plan struct {
	choice                    string
	bytes, expected, coverage float64
}

// explain reports false if the planner refuses the method under the routing.
func (l *lab) explain(routing, call, from string) (plan, bool) {
	rows, err := l.try(fmt.Sprintf("%s EXPLAIN ANALYZE SELECT %s FROM %s", routed(routing), call, from))
	if err != nil && types.AsError(err).Code == types.InvalidParameterValue || l.failed(err) {
		return plan{}, false
	}
	fields := map[string]string{}
	for _, row := range rows {
		name, value, _ := strings.Cut(strings.TrimSpace(row[0].Text()), ": ")
		fields[name] = value
	}
	number := func(name string) float64 {
		f, err := strconv.ParseFloat(fields[name], 64)
		if err != nil {
			l.failed(fmt.Errorf("EXPLAIN ANALYZE of %s gives no %s", call, name))
		}
		return f
	}
	return plan{fields["Method"] + " on " + fields["Routing"], number("Radio Bytes"), number("Expected Radio Bytes per Epoch"), number("Mean Coverage")}, true
}

// bestNamed returns the cheapest named choice that meets the coverage target, or else covers as much as auto.
func (l *lab) bestNamed(q question, from string, auto plan, lossy bool) plan {
	best := plan{bytes: math.Inf(1)}
	try := func(routing, method string) {
		p, ok := l.explain(routing, fmt.Sprintf(q.call, ", method => '"+method+"'"), from)
		if ok && p.coverage >= min(auto.coverage, coverageTarget) && p.bytes < best.bytes {
			best = p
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

// A sweep is a grid of conditions, with what was found on it.
type sweep struct {
	topologies       []string
	histories        []int64
	epsilons, losses []float64

	choices, estimates *Chart
	cases              int
	excess, misjudged  worstCase
}

// A worstCase is the largest of some ratios, and how many were beyond a limit.
type worstCase struct {
	limit, ratio float64
	where        string
	beyond       int
}

func (w *worstCase) add(ratio float64, where string) {
	if ratio > w.ratio {
		w.ratio, w.where = ratio, where
	}
	if ratio > w.limit {
		w.beyond++
	}
}

func planner(l *lab) {
	s := sized(l,
		sweep{topologies: []string{"line:20", "random:60"}, histories: []int64{1, 100}, epsilons: []float64{0.02}, losses: []float64{0, 0.1}},
		sweep{topologies: []string{"line:30", "grid:10x10", "random:1000"}, histories: []int64{1, 30, 300}, epsilons: []float64{0.1, 0.01, 0.002}, losses: []float64{0, 0.1, 0.3}})
	s.excess.limit, s.misjudged.limit = 1.1, 2
	sent := Axis{Label: "radio bytes of auto", Unit: Bytes, Log: true}
	s.choices = l.chart("The choice", sent, Axis{Label: "auto over the best named choice", Unit: Times})
	s.estimates = l.chart("The estimate", sent, Axis{Label: "expected over measured", Unit: Times})
	s.choices.Scatter, s.estimates.Scatter = true, true
	for _, topology := range s.topologies {
		for _, history := range s.histories {
			l.connect(l.generate(world.Recipe{Topology: topology, History: history, Seed: 1, Fields: []string{uniform16Bits, "z=zipf:1000,1.2"}}), "")
			s.visit(l, topology, history)
		}
	}
	l.Setup = fmt.Sprintf("%d cases: median, frequent and sum on %v, with %v readings a mote, epsilon %v and link_loss %v. A named choice counts if "+
		"it meets coverage_target or covers as much as auto. The worst choice is %s. The worst estimate is for %s.",
		s.cases, s.topologies, s.histories, s.epsilons, s.losses, s.excess.where, s.misjudged.where)
	l.figure("auto over the best named choice, at worst", s.excess.ratio, Times).atMost(s.excess.limit)
	l.figure("cases beyond that target", float64(s.excess.beyond), Plain)
	l.figure("estimate against measured bytes, at worst", s.misjudged.ratio, Times).atMost(s.misjudged.limit)
	l.figure("estimates beyond that target", float64(s.misjudged.beyond), Plain)
}

func (s *sweep) visit(l *lab, topology string, history int64) {
	from := "readings"
	if history == 1 {
		from = "sensors"
	}
	for _, loss := range s.losses {
		for i, epsilon := range s.epsilons {
			l.query(fmt.Sprintf("SET link_loss = %g; SET epsilon = %g", loss, epsilon))
			for _, q := range questions {
				if i > 0 && q.name == "sum" {
					continue // epsilon does not concern it
				}
				where := fmt.Sprintf("%s on %s with %d readings, epsilon %g and loss %g", q.name, topology, history, epsilon, loss)
				l.step(where)
				auto, ok := l.explain("auto", fmt.Sprintf(q.call, ""), from)
				if !ok {
					l.failed(fmt.Errorf("auto refuses %s", where))
					return
				}
				s.cases++
				s.estimates.add(q.name, auto.bytes, auto.expected/auto.bytes)
				s.misjudged.add(max(auto.expected/auto.bytes, auto.bytes/auto.expected), where)
				if best := l.bestNamed(q, from, auto, loss > 0); best.choice != "" {
					s.choices.add(q.name, auto.bytes, auto.bytes/best.bytes)
					s.excess.add(auto.bytes/best.bytes, where+", against "+best.choice)
				}
			}
		}
	}
}
