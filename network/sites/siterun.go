package sites

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/fragment"
)

const (
	// A run whose head has asked nothing for two periods and this long has lost its head.
	abandonAfter = 30 * time.Second
	// Within sameClock of the head's time, a site samples the head's instants.
	// Further off, as in a replay, it counts periods from its own clock.
	sameClock = 5 * time.Second
)

// siteRun is one head's query at a site.
type siteRun struct {
	id      string
	ctx     context.Context
	cancel  context.CancelFunc
	expires atomic.Int64 // in Unix seconds

	busy    sync.Mutex
	query   network.Query
	run     network.Run // nil before the first wave, and after the end
	last    network.Wave
	harvest *network.Harvest // of the last wave, for a request that is repeated
}

func newSiteRun(ctx context.Context, id string) *siteRun {
	r := &siteRun{id: id}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.renew(0)
	return r
}

func (r *siteRun) renew(period time.Duration) {
	r.expires.Store(time.Now().Add(abandonAfter).Add(period).Add(period).Unix())
}

func (r *siteRun) abandoned() bool { return time.Now().Unix() > r.expires.Load() }

// end does not wait: a wave under way closes the run as it returns.
func (r *siteRun) end() {
	r.cancel()
	r.closeIfEnded()
}

func (r *siteRun) closeIfEnded() {
	if r.ctx.Err() == nil || !r.busy.TryLock() {
		return
	}
	defer r.busy.Unlock()
	if r.run != nil {
		r.run.Close()
		r.run = nil
	}
}

func (r *siteRun) wave(net network.Network, w *waveRequest) (reply, error) {
	r.renew(w.Period)
	if !r.busy.TryLock() {
		return reply{Busy: true}, nil
	}
	defer r.closeIfEnded()
	defer r.busy.Unlock()

	sameEpoch := r.run != nil && w.Epoch == r.last.Epoch
	switch {
	case sameEpoch && w.Number == r.last.Number && r.harvest != nil:
		return reply{Harvest: r.harvest}, nil
	case r.ctx.Err() != nil, w.Epoch < r.last.Epoch, sameEpoch && w.Number <= r.last.Number, !sameEpoch && w.Number > 0:
		return reply{Busy: true}, nil // it came late, or this site missed the epoch's first wave
	case r.run == nil:
		if err := r.start(net, w); err != nil {
			return reply{}, err
		}
	}
	r.last, r.harvest = w.Wave, nil
	if _, simulated := net.(network.Simulated); !simulated {
		if err := net.Clock().Wait(r.ctx, r.query.Time(w.Epoch)); err != nil {
			return reply{}, err
		}
	}
	harvest, err := r.run.Wave(r.ctx, w.Wave)
	if err != nil {
		return reply{}, err
	}
	r.harvest = &harvest
	return reply{Harvest: r.harvest}, nil
}

func (r *siteRun) start(net network.Network, w *waveRequest) error {
	program, err := fragment.Decode(w.Plan)
	if err != nil {
		return err
	}
	r.query = network.Query{Plan: program.Plan(), Options: w.Options, Part: w.Part, Start: w.Time, Period: w.Period, First: w.Epoch, Epochs: w.Last}
	if now := net.Clock().Now(); now.Sub(w.Time).Abs() > sameClock {
		r.query.Start = now
	}
	run, err := net.Start(r.ctx, r.query)
	if err == nil {
		r.run = run
	}
	return err
}
