package planner

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/cost"
	"github.com/rootward/rootward/types"
)

// statement is a query planned for one run.
type statement struct {
	rt   Runtime
	env  expr.Env // without a row
	plan relational.Plan

	// The rest is zero unless the query uses the network.
	networked     bool
	schedule      schedule
	endless       bool
	showsCoverage bool
	query         network.Query // has no plan if the statement only follows the clock
	estimate      cost.Estimate

	preliminaries []*statement
	earlier       totals // what the preliminaries cost
}

// compile plans the query. Unless it is going to run, nothing is asked of the motes.
func (p *Prepared) compile(ctx context.Context, rt Runtime, run bool) (*statement, error) {
	if len(rt.Params) < len(p.Params) {
		return nil, types.Errorf(types.UndefinedParameter, "there is no parameter $%d", len(rt.Params)+1)
	}
	s := &statement{rt: rt, plan: p.plan, networked: p.UsesNetwork()}
	s.env = expr.Env{Context: ctx, Params: rt.Params, Now: rt.Now, Zone: rt.Zone, Names: rt.Names}
	for _, notice := range p.notices {
		rt.notify(notice)
	}
	if p.plain {
		return s, nil
	}
	if s.networked {
		if rt.Network == nil {
			return nil, types.Errorf(types.ObjectNotInPrerequisiteState, "there is no network to sample")
		}
		if rt.firstEpoch() == 1 {
			s.env.Now = rt.Network.Clock().Now().Truncate(time.Microsecond)
		}
	}
	if err := s.applyRules(run); err != nil {
		return nil, err
	}
	if err := s.settle(); err != nil {
		return nil, err
	}
	if run {
		s.advise()
	}
	return s, nil
}

// settle checks a plan that the rules have finished, and makes its network query.
func (s *statement) settle() error {
	uses, err := survey(s.plan.Root)
	if err != nil {
		return err
	}
	s.showsCoverage = uses.coverage
	if s.networked = len(uses.scans) > 0 || len(uses.samples) > 0; !s.networked {
		return nil
	}
	if err := s.planSchedule(uses); err != nil {
		return err
	}
	if s.endless, err = s.checkStreams(); err != nil {
		return err
	}
	if err := s.planNetwork(uses.scans); err != nil {
		return err
	}
	s.query.Start, s.query.Period = s.env.Now, s.schedule.period
	s.query.First, s.query.Epochs = s.rt.firstEpoch(), s.schedule.lastEpoch
	return nil
}

// planNetwork has the cost model choose summaries and routing.
func (s *statement) planNetwork(scans []fragment.Scan) (err error) {
	if len(scans) == 0 {
		return nil
	}
	s.query.Plan, s.query.Options, s.estimate, err = s.choose(scans, s.schedule.period, s.schedule.epochs())
	if err == nil {
		s.query.Plan.Zone, s.query.Plan.MemoryBytes = s.rt.Zone, s.rt.memoryBytes()
	}
	return err
}

func (s *statement) choose(scans []fragment.Scan, period time.Duration, epochs int64) (*fragment.Plan, network.Options, cost.Estimate, error) {
	info := s.rt.Network.Info()
	scans = slices.Clone(scans)
	for i := range scans {
		if len(s.env.Params) > len(s.rt.Params) {
			scans[i] = s.withPreliminaries(scans[i])
		}
		for _, call := range scans[i].Calls {
			if call.Facet.NeedsOracle() && !info.Simulated {
				return nil, network.Options{}, cost.Estimate{}, types.Errorf(types.FeatureNotSupported, "%s needs a simulated network", call.Facet).
					WithHint("On real motes, lower_bound, upper_bound and coverage() tell how good an answer is.").At(call.Position)
			}
		}
	}
	return cost.Choose(scans, s.rt.Summaries, s.rt.Radio, info, cost.Schedule{Start: s.env.Now, Period: period, Epochs: epochs})
}

// open starts the statement. The network is first asked when a row needs it.
func (s *statement) open(ctx context.Context) (*Rows, error) {
	slots, columns := len(s.plan.Layout), len(s.plan.Result)
	values := make(types.Row, slots+columns)
	env := s.env
	env.Row = values[:slots:slots]

	r := &Rows{statement: s, row: values[slots:]}
	var source relational.EpochSource
	if s.networked {
		r.epochs = &epochs{ctx: ctx, statement: s, totals: s.earlier}
		source = r.epochs
	}
	x := relational.NewExecution(env, source, s.rt.memoryBytes())
	r.env = x.Env()
	if r.epochs != nil {
		r.epochs.memory = x.Account("epochs that the statement reads more than once")
	}
	var err error
	if r.iterator, err = x.Open(s.plan.Root); err != nil {
		if r.epochs != nil {
			r.epochs.close()
		}
		return nil, cmp.Or(relational.Cancellation(ctx), err)
	}
	return r, nil
}
