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
	coverage := p.radio.treeCoverage()
	adaptive, err := p.explained(options, network.Auto, autoReason(coverage, options.CoverageTarget))
	switch {
	case treeErr != nil && err != nil:
		return nil, treeErr
	case err != nil:
		tree.estimate.RoutingReason = "multipath cannot serve these calls: " + err.Error()
		return tree, nil
	case treeErr == nil && coverage >= options.CoverageTarget && tree.estimate.RadioBytes < switchGain*adaptive.estimate.RadioBytes:
		tree.estimate.RoutingReason = fmt.Sprintf("a tree should cover %.1f%%, and allows a cheaper summary", 100*coverage)
		return tree, nil
	}
	return adaptive, nil
}

func (p *planner) explained(options network.Options, routing network.Routing, reason string) (*design, error) {
	options.Routing = routing
	d, err := p.design(options)
	if err != nil {
		return nil, err
	}
	d.estimate.RoutingReason = reason
	return d, nil
}

func autoReason(coverage, target float64) string {
	if coverage >= target {
		return fmt.Sprintf("a tree should cover %.1f%%; multipath takes over where coverage falls below %g%%", 100*coverage, 100*target)
	}
	return fmt.Sprintf("a tree would cover only %.1f%%, so multipath takes over until coverage is %g%%", 100*coverage, 100*target)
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
