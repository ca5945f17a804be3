package cost

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
)

// share is some calls and the one summary that serves them.
type share struct {
	requests []request
	demand   aggregate.Demand
	candidate
	// usual is the default summary, whether or not it was chosen.
	usual candidate
	// rival is the cheapest summary that was not chosen, if there was one.
	rival *candidate
	// isDefault says that no rival was cheap enough to replace the default.
	isDefault bool
}

// candidate is a summary that keeps a share's guarantee.
type candidate struct {
	spec         summary.Spec
	radioBytes   float64
	payloadBytes float64
}

func (s *share) asks() []summary.Ask {
	var asks []summary.Ask
	for _, r := range s.requests {
		asks = append(asks, r.call.Ask())
	}
	return asks
}

func (s *share) summary() fragment.Summary {
	first := s.requests[0]
	built := fragment.Summary{Input: first.input, Filter: first.call.Filter, Spec: s.spec}
	if s.spec.Deadband == 0 {
		built.Deadband = s.demand.Deadband
	}
	return built
}

// share gives each call a summary. A call joins an earlier one wherever that costs less than its own.
func (c *chooser) share(requests []request) ([]*share, error) {
	var shares []*share
	for _, r := range requests {
		own := &share{requests: []request{r}, demand: r.demand}
		if err := c.choose(own); err != nil {
			return nil, err
		}
		joined := slices.ContainsFunc(shares, func(s *share) bool { return c.join(s, own) })
		if !joined {
			shares = append(shares, own)
		}
	}
	return shares, nil
}

// join adds another share's calls to s, if one summary serves them all for less.
func (c *chooser) join(s, other *share) bool {
	a, b := s.requests[0], other.requests[0]
	if !expr.Equal(a.input, b.input) || !expr.Equal(a.call.Filter, b.call.Filter) || expr.IsVolatile(a.input) {
		return false
	}
	demand, ok := joinDemands(s.demand, other.demand)
	if !ok {
		return false
	}
	both := &share{requests: slices.Concat(s.requests, other.requests), demand: demand}
	if c.choose(both) != nil || both.payloadBytes > s.payloadBytes+other.payloadBytes {
		return false
	}
	*s = *both
	return true
}

// joinDemands returns a demand that meets two others. A named method is never
// replaced, and runs just as it was asked to.
func joinDemands(a, b aggregate.Demand) (aggregate.Demand, bool) {
	isOpen := func(d aggregate.Demand) bool {
		return d.Method == aggregate.AutoMethod && d.MaxBytes == 0 && d.Size == 0
	}
	switch {
	case a.Deadband != b.Deadband:
		return a, false
	case a == b, a.Method == exact.List.Method && (isOpen(b) || b.Method == a.Method):
		return a, true
	case b.Method == exact.List.Method && isOpen(a):
		return b, true
	}
	a.Epsilon, a.RelativeError = min(a.Epsilon, b.Epsilon), min(a.RelativeError, b.RelativeError)
	return a, isOpen(a) && isOpen(b)
}
