package cost

import (
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/standing"
	"github.com/rootward/rootward/operators/fragment"
)

// minStandingEpochs is the shortest query in which silence can repay the sending of cuts.
const minStandingEpochs = 5

// followQuantiles gives a design's automatic quantiles their standing form, if
// motes can then fall silent. It reports whether the plan must be steady.
func (p *planner) followQuantiles(d *design) bool {
	options, shares := d.options, slices.Concat(d.shares...)
	onTree := options.Routing == network.Tree || options.Routing.Adaptive() && !p.radio.usesMultipath(options.Routing)
	maySilence := options.Incremental && options.MaxSilence > 1 && options.Retries > 0
	lasts := p.schedule.standing() && (p.schedule.Epochs == 0 || p.schedule.Epochs >= minStandingEpochs)
	sendsRows := slices.ContainsFunc(p.scans, func(scan fragment.Scan) bool { return !scan.Grouped })
	if !onTree || !maySilence || !lasts || sendsRows || slices.ContainsFunc(shares, (*share).restless) {
		return false
	}
	steady := false
	for _, s := range shares {
		if s.mayStand() {
			s.spec.Tree, s.spec.OrderCost, steady = standing.Quantiles, p.radio.orderCost(), true
		}
	}
	return steady
}

// mayStand reports whether cuts can answer the share's calls.
func (s *share) mayStand() bool {
	return s.spec.Tree == quantile.Auto && s.demand.MaxBytes == 0 && s.demand.Size == 0 &&
		aggregate.Answers(standing.Quantiles, s.asks()...) && standing.Quantiles.Check(&s.spec) == nil
}

// restless reports whether the summary changes with every reading, or has waves of its own.
func (s *share) restless() bool {
	tree := s.spec.Tree
	if s.mayStand() {
		return false
	}
	return tree.NewDriver != nil || tree != exact.Count && s.demand.Deadband == 0 && !isFrequent(s.asks()[0])
}
