package cost

import (
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// request is what one call needs of a summary.
type request struct {
	call   *aggregate.Call
	number int // among the scan's calls
	input  expr.Expr
	demand aggregate.Demand
}

func (p *planner) requests(scan *fragment.Scan, settings aggregate.Settings) ([]request, error) {
	requests := make([]request, len(scan.Calls))
	for i := range scan.Calls {
		call := &scan.Calls[i]
		demand, err := p.demandOf(call, settings)
		if err != nil {
			return nil, err
		}
		// A deadband compares a mote's sample with its last one.
		if scan.Log || !p.schedule.standing() || !p.radio.options.Incremental || !call.ToleratesDeadband() {
			demand.Deadband = 0
		}
		requests[i] = request{call: call, number: i, input: call.Input(), demand: demand}
	}
	return requests, nil
}

// demandOf checks a call's arguments, and returns its demand with all that does not apply cleared.
func (p *planner) demandOf(call *aggregate.Call, settings aggregate.Settings) (aggregate.Demand, error) {
	demand, err := call.Demand(settings)
	if err == nil {
		err = call.CheckMethod(demand.Method)
	}
	if err == nil {
		err = p.checkFacet(call)
	}
	if err != nil {
		return demand, err
	}
	q, asked, err := call.Question(&expr.Env{Now: p.schedule.Start})
	if err != nil {
		return demand, err
	}
	sized := demand.MaxBytes > 0 || demand.Size > 0
	switch {
	case call.AlwaysExact() || demand.Method == exact.List.Method || !asked:
		return aggregate.Demand{Method: exact.List.Method, Settings: aggregate.Settings{Deadband: demand.Deadband}}, nil
	case q.Ask == summary.AskSample:
		demand.Size = max(demand.Size, int(q.Args[0].Int()))
	case !sized && tolerance(q.Ask, demand) == 0 && demand.Method == aggregate.AutoMethod:
		demand.Method = exact.List.Method
	case isFrequent(q.Ask):
		// An error as large as the support would let any value pass for frequent.
		demand.Epsilon = min(demand.Epsilon, q.Args[0].Float()/2)
	}
	return demand, nil
}

// tolerance returns the setting that governs a question's error.
func tolerance(ask summary.Ask, demand aggregate.Demand) float64 {
	if inRanks(ask) {
		return demand.Epsilon
	}
	return demand.RelativeError
}

// inRanks reports whether a question is about the distribution of the values.
func inRanks(ask summary.Ask) bool {
	return ask != summary.AskDistinct && aggregate.Answers(exact.List, ask)
}

func isFrequent(ask summary.Ask) bool {
	return ask == summary.AskFrequent || ask == summary.AskFrequentCounts
}

func (p *planner) checkFacet(call *aggregate.Call) error {
	switch {
	case call.Facet.NeedsOracle() && !p.radio.info.Simulated:
		return aggregate.ErrNoOracle.At(call.Position)
	case call.Facet.NeedsOracle() && call.Func.Ask == summary.AskSample:
		return types.Errorf(types.FeatureNotSupported, "a random sample has no %s", call.Facet).At(call.Position)
	}
	return nil
}
