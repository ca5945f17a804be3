package cost

import (
	"fmt"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/standing"
)

func (s *share) explain(routing network.Routing) Choice {
	tree, many := s.spec.Tree, s.spec.Multipath
	choice := Choice{Method: tree.Method, Guarantee: tree.Guarantee, Reason: s.reason(routing), PayloadBytes: s.payloadBytes}
	for _, r := range s.requests {
		choice.Calls = append(choice.Calls, r.number)
	}
	switch {
	case many == nil || many == tree:
	case !routing.Adaptive():
		choice.Method, choice.Guarantee = many.Method, many.Guarantee
	case many.Guarantee != tree.Guarantee:
		choice.Guarantee += "; on multipath, " + many.Guarantee
	}
	if s.demand.Deadband > 0 {
		choice.Guarantee += fmt.Sprintf("; readings may be %g out of date", s.demand.Deadband)
	}
	return choice
}

func (s *share) reason(routing network.Routing) string {
	call := s.requests[0].call
	switch named := call.OptionPosition(aggregate.OptionMethod) != call.Position; {
	case routing == network.Collect:
		return "the base station has every row"
	case s.demand.Method != aggregate.AutoMethod && (named || s.demand.Method != exact.List.Method):
		return "named in the call"
	case s.spec.Tree == standing.Quantiles:
		return "motes speak only when a reading crosses the last answer, for as long as that is cheaper"
	case s.spec.Tree.Method == exact.Method:
		return "the exact summary has a constant size"
	case s.demand.Method == exact.List.Method:
		return "an exact answer was asked for"
	case s.demand.MaxBytes > 0:
		return fmt.Sprintf("the most accurate in %d bytes", s.demand.MaxBytes)
	case s.rival == nil:
		return "the only method for this routing and size"
	case s.rival.radioBytes*switchGain < s.radioBytes && s.isDefault:
		return fmt.Sprintf("about as cheap as %s, and adapts to the data", s.rival.spec.Tree.Method)
	}
	return fmt.Sprintf("about %.0f bytes, against %.0f for %s", s.radioBytes, s.rival.radioBytes, s.rival.spec.Tree.Method)
}
