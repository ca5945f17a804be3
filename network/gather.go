package network

import (
	"context"
	"iter"

	"github.com/rootward/rootward/operators/fragment"
)

// gatherer runs the waves of one installed query.
type gatherer struct {
	query     Query
	run       Run
	collector *fragment.Collector
}

func newGatherer(ctx context.Context, net Network, q Query) (*gatherer, error) {
	collector, err := fragment.NewCollector(q.Plan)
	if err != nil {
		return nil, err
	}
	run, err := net.Start(ctx, q)
	if err != nil {
		return nil, err
	}
	return &gatherer{query: q, run: run, collector: collector}, nil
}

// gather runs as many waves as the summaries ask for.
func (g *gatherer) gather(ctx context.Context, number int64) (*Epoch, error) {
	epoch := &Epoch{Number: number, Time: g.query.Time(number), Coverage: 1}
	if err := g.collector.Begin(number, epoch.Time); err != nil {
		return nil, err
	}
	for again := true; again; epoch.Waves++ {
		harvest, err := g.run.Wave(ctx, Wave{Epoch: number, Number: epoch.Waves, Params: g.collector.Params()})
		if err != nil {
			return nil, err
		}
		epoch.record(&harvest)
		if again, err = g.collector.Absorb(harvest.Partials, harvest.Seed); err != nil {
			return nil, err
		}
	}
	var sources iter.Seq2[fragment.Place, fragment.Source]
	if oracle, ok := g.run.(Oracle); ok {
		sources = oracle.Sources(number)
	}
	var err error
	if epoch.Rows, err = g.collector.Rows(ctx, sources); err != nil {
		return nil, err
	}
	return epoch, nil
}

// record takes in the coverage and cost of one wave.
func (e *Epoch) record(h *Harvest) {
	e.Joined = h.Joined
	e.Cost.Add(h.Cost)
	if h.Joined == 0 {
		e.Coverage, e.Missing = 0, true
		return
	}
	e.Coverage = min(e.Coverage, h.Heard/float64(h.Joined))
	e.Missing, e.Estimated = e.Coverage < 1, e.Estimated || h.Estimated
}
