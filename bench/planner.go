package bench

import (
	"cmp"
	"fmt"
	"slices"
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

func (q question) query(method, from string) string {
	return fmt.Sprintf("SELECT %s FROM %s", fmt.Sprintf(q.call, method), from)
}

var questions = []question{
	{"median", "median(v%s)", []string{
		"list", "qdigest", "gk", "gk_gradient", "munro_paterson", adaptive, "sampling_flat", "sampling", "sampling_partitioned", "uniform_sample",
	}},
	{"frequent", "frequent(z, 0.2%s)", []string{"list", "min_total_load", "min_max_load", "hybrid", "qdigest", "gk", "sampling", "multipath"}},
	{"sum", "sum(v%s)", []string{"list", "fm"}},
}

// A way is one choice of routing and method for a query.
type way struct{ routing, query string }

// A plan is what EXPLAIN ANALYZE says of a way.
type plan struct {
	way
	choice                    string
	bytes, expected, coverage float64
}

// explain reports false if the planner refuses the method under the routing.
func (l *lab) explain(w way, seed int) (plan, bool) {
	rows, err := l.try(fmt.Sprintf("%s SET seed = %d; EXPLAIN ANALYZE %s", routed(w.routing), seed, w.query))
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
			l.failed(fmt.Errorf("EXPLAIN ANALYZE %s gives no %s", w.query, name))
		}
		return f
	}
	return plan{w, fields["Method"] + " on " + fields["Routing"], number("Radio Bytes"), number("Expected Radio Bytes per Epoch"), number("Mean Coverage")}, true
}

// averaged goes on from a plan of seed 1, and returns the mean over the seeds. It gives up, and
// reports false, as soon as the mean coverage must be below the least.
func (l *lab) averaged(first plan, seeds int, leastCoverage float64) (plan, bool) {
	mean, missing, n := first, 1-first.coverage, float64(seeds)
	enough := func() bool { return 1-missing/n >= leastCoverage-roundoff }
	for seed := 2; seed <= seeds && enough(); seed++ {
		p, _ := l.explain(first.way, seed)
		mean.bytes, missing = mean.bytes+p.bytes, missing+1-p.coverage
	}
	mean.bytes, mean.coverage = mean.bytes/n, 1-missing/n
	return mean, enough()
}

// bestNamed returns the cheapest named choice with enough coverage, if there is any. That is a mean
// over seeds, since among so many choices a poor one often has one lucky run.
func (l *lab) bestNamed(q question, from string, leastCoverage float64, seeds int) (plan, bool) {
	var plans []plan
	try := func(routing, method string) {
		if p, ok := l.explain(way{routing, q.query(", method => '"+method+"'", from)}, 1); ok {
			plans = append(plans, p)
		}
	}
	try("collect", "list")
	for _, method := range q.methods {
		if try("tree", method); seeds > 1 {
			try("rings", method)
		}
	}
	slices.SortStableFunc(plans, func(a, b plan) int { return cmp.Compare(a.bytes, b.bytes) })
	for _, p := range plans {
		if mean, ok := l.averaged(p, seeds, leastCoverage); ok {
			return mean, true
		}
	}
	return plan{}, false
}

// A sweep is a grid of conditions, with what was found on it.
type sweep struct {
	topologies       []string
	histories        []int64
	epsilons, losses []float64
	// seeds goes with losses. One lost packet near the base station moves a tree's coverage by
	// tenths, so under heavy loss it takes dozens of seeds to know the mean to a hundredth or two.
	seeds []int

	choices, estimates *Chart
	excess, misjudged  ratios
}

// ratios are one measure of many cases.
type ratios struct {
	values numbers
	cases  []string
}

func (r *ratios) add(ratio float64, where string) {
	r.values, r.cases = append(r.values, ratio), append(r.cases, where)
}

// report gives the worst ratio, and each one that is beyond the limit.
func (r *ratios) report(l *lab, name string, limit float64) {
	l.figure(name+", at worst", r.values.max(), Times).atMost(limit)
	l.figure(fmt.Sprintf("cases within that target, of %d", len(r.values)), r.values.share(func(ratio float64) bool { return ratio <= limit }), Share)
	for i, ratio := range r.values {
		if ratio > limit {
			l.figure(r.cases[i], ratio, Times)
		}
	}
}

func planner(l *lab) {
	s := sized(l,
		sweep{topologies: []string{"line:20", "random:60"}, histories: []int64{1, 100}, epsilons: []float64{0.02}, losses: []float64{0, 0.1}, seeds: []int{1, 2}},
		sweep{
			topologies: []string{"line:30", "grid:10x10", "random:1000"}, histories: []int64{1, 30, 300},
			epsilons: []float64{0.1, 0.01, 0.002}, losses: []float64{0, 0.1, 0.3}, seeds: []int{1, 5, 40},
		})
	l.Setup = fmt.Sprintf("median, frequent and sum on %v, with %v readings a mote, epsilon %v and link_loss %v. Bytes and coverage "+
		"are the mean of %v seeds, in the order of the losses. A named choice counts if it meets coverage_target or covers as much as auto.",
		s.topologies, s.histories, s.epsilons, s.losses, s.seeds)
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
	s.excess.report(l, "auto over the best named choice", 1.1)
	s.misjudged.report(l, "estimate against measured bytes", 2)
}

func (s *sweep) visit(l *lab, topology string, history int64) {
	from := "readings"
	if history == 1 {
		from = "sensors"
	}
	for at, loss := range s.losses {
		for i, epsilon := range s.epsilons {
			l.query(fmt.Sprintf("SET link_loss = %g; SET epsilon = %g", loss, epsilon))
			for _, q := range questions {
				if i == 0 || q.name != "sum" { // epsilon does not concern a sum
					s.judge(l, q, from, s.seeds[at], fmt.Sprintf("%s, %s × %d, epsilon %g, loss %g", q.name, topology, history, epsilon, loss))
				}
			}
		}
	}
}

func (s *sweep) judge(l *lab, q question, from string, seeds int, where string) {
	l.step(where)
	first, ok := l.explain(way{"auto", q.query("", from)}, 1)
	if !ok {
		l.failed(fmt.Errorf("auto refuses %s", where))
		return
	}
	auto, _ := l.averaged(first, seeds, 0)
	s.estimates.add(q.name, auto.bytes, auto.expected/auto.bytes)
	s.misjudged.add(max(auto.expected/auto.bytes, auto.bytes/auto.expected), where)
	if best, ok := l.bestNamed(q, from, min(auto.coverage, coverageTarget), seeds); ok {
		s.choices.add(q.name, auto.bytes, auto.bytes/best.bytes)
		s.excess.add(auto.bytes/best.bytes, fmt.Sprintf("%s: covers %s; %s, %s", where, Share.format(auto.coverage), best.choice, Share.format(best.coverage)))
	}
}
