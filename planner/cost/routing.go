package cost

import (
	"fmt"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/multipath"
)

// route designs the plan, and settles routing auto where one routing is plainly right.
func (p *planner) route(options network.Options) (*design, error) {
	if options.Routing != network.Auto {
		return p.explained(options, options.Routing, "set by the setting routing")
	}
	tree, treeErr := p.explained(options, network.Tree, "")
	if method := p.namedMethod(); method != "" {
		if treeErr == nil {
			tree.estimate.RoutingReason = fmt.Sprintf("method %s runs on a tree", method)
			return tree, nil
		}
		rings, err := p.explained(options, network.Rings, fmt.Sprintf("method %s runs on multipath", method))
		if err == nil {
			return rings, nil
		}
	}
	adaptive, err := p.explained(options, network.Auto, "")
	switch {
	case treeErr != nil && err != nil:
		return nil, treeErr
	case treeErr != nil:
		adaptive.estimate.RoutingReason = "a tree alone cannot serve these calls"
		return adaptive, nil
	case err != nil:
		tree.estimate.RoutingReason = "multipath cannot serve these calls: " + err.Error()
		return tree, nil
	}
	chosen := p.weigh(tree, adaptive)
	if chosen == adaptive && p.radio.usesMultipath(network.Auto) && !p.schedule.standing() {
		return p.cheapestOnce(tree, adaptive), nil
	}
	return chosen, nil
}

// cheapestOnce looks for a design that meets the coverage target with fewer bytes than a delta,
// since a single epoch has nothing to adapt to. On rings fewer motes overhear a report and carry it
// on. On a tree, a larger summary is lost less often, because its packets pool their retries.
func (p *planner) cheapestOnce(tree, adaptive *design) *design {
	best, sturdy := adaptive, *p
	sturdy.leastCoverage = adaptive.options.CoverageTarget
	consider := func(by *planner, routing network.Routing, reason string) {
		d, err := by.explained(adaptive.options, routing, "")
		if err == nil && d.coverage >= sturdy.leastCoverage && d.estimate.RadioBytes < switchGain*best.estimate.RadioBytes {
			d.estimate.RoutingReason = fmt.Sprintf("a tree should cover %.1f%% and multipath %.1f%%; "+reason, 100*tree.coverage, 100*adaptive.coverage, 100*d.coverage)
			best = d
		}
	}
	consider(p, network.Rings, "plain rings should cover %.1f%% for fewer bytes")
	consider(&sturdy, network.Tree, "a tree with longer reports, which pool their retries, should cover %.1f%% for fewer bytes")
	return best
}

// The most that multipath may lose, against a tree, to be worth clearly more bytes, and any more at all.
const worthwhileLoss, futileLoss = 0.5, 0.95

// weigh prefers the design that can adapt, unless it costs more and a tree should cover enough, or nearly as much.
func (p *planner) weigh(tree, adaptive *design) *design {
	target, covered := adaptive.options.CoverageTarget, fmt.Sprintf("a tree should cover %.1f%%", 100*tree.coverage)
	cheaper := tree.estimate.RadioBytes < switchGain*adaptive.estimate.RadioBytes
	tolerated := futileLoss
	if cheaper {
		tolerated = worthwhileLoss
	}
	switch multipath := p.radio.usesMultipath(network.Auto); {
	case cheaper && tree.coverage >= target:
		tree.estimate.RoutingReason = covered + ", and allows a cheaper summary"
		return tree
	case multipath && tree.estimate.RadioBytes < adaptive.estimate.RadioBytes && 1-adaptive.coverage > tolerated*(1-tree.coverage):
		tree.estimate.RoutingReason = fmt.Sprintf("%s, and multipath only %.1f%% for more bytes", covered, 100*adaptive.coverage)
		return tree
	case multipath:
		adaptive.estimate.RoutingReason = fmt.Sprintf("%s and multipath %.1f%%, so that takes over", covered, 100*adaptive.coverage)
	default:
		adaptive.estimate.RoutingReason = fmt.Sprintf("%s; multipath takes over if coverage falls below %g%%", covered, 100*target)
	}
	return adaptive
}

func (p *planner) explained(options network.Options, routing network.Routing, reason string) (*design, error) {
	under := *p
	if options.Routing = routing; routing == network.Rings { // fewer motes overhear a report there
		under.radio = newRadio(p.info, options)
	}
	d, err := under.design(options)
	if err != nil {
		return nil, err
	}
	d.estimate.RoutingReason = reason
	return d, nil
}

// namedMethod returns a method that a call names and that is tied to one sort of routing, if there is any.
func (p *planner) namedMethod() string {
	anywhere := []string{aggregate.AutoMethod, exact.List.Method, multipath.Sample.Method}
	for _, r := range slices.Concat(p.wanted...) {
		if !slices.Contains(anywhere, r.demand.Method) {
			return r.demand.Method
		}
	}
	return ""
}
