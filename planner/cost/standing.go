package cost

import (
	"slices"
	"time"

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
	if !onTree || !maySilence || !lasts || sendsRows || !p.hasTimeForGuesses() || slices.ContainsFunc(shares, (*share).restless) {
		return false
	}
	steady := false
	for _, s := range shares {
		if s.mayStand() {
			s.candidate = s.usual // silence saves far more than a smaller summary does
			s.spec.Tree, s.spec.OrderCost, steady = standing.Quantiles, p.radio.orderCost(), true
		}
	}
	return steady
}

// hasTimeForGuesses reports whether a period holds all the waves that moving the cuts may take.
// Only a simulator's waves take no time.
func (p *planner) hasTimeForGuesses() bool {
	info := &p.radio.info
	return info.Simulated || p.schedule.Period >= standing.MaxWaves*time.Duration(info.Height+2)*info.Slot
}

// mayStand reports whether cuts can answer the share's calls.
func (s *share) mayStand() bool {
	return s.usual.spec.Tree == quantile.Auto && s.demand.MaxBytes == 0 && s.demand.Size == 0 &&
		aggregate.Answers(standing.Quantiles, s.asks()...) && standing.Quantiles.Check(&s.usual.spec) == nil
}

// restless reports whether the summary changes with every reading, or has waves of its own.
func (s *share) restless() bool {
	tree := s.spec.Tree
	if s.mayStand() {
		return false
	}
	return tree.NewDriver != nil || tree != exact.Count && s.demand.Deadband == 0 && !isFrequent(s.asks()[0])
}
