package udp

import (
	"context"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/station"
	"github.com/rootward/rootward/operators/fragment"
)

// run is a query on an attached network. The node's lock guards it.
type run struct {
	net   *Network
	query network.Query
	// station knows the query by id, or is nil while it is not on the air.
	station *station.Station
	id      uint16
	done    chan outcome // of the wave that is awaited
	// stretch is how many times longer than usual the slots are to be, and stretched what the motes were told.
	stretch, stretched int
}

// Nobody knows how long a device takes over its log, or to send what comes of it.
// So a query of the logs that misses motes gets longer slots, by steps.
const stretchStep, maxStretch = 4, 16

type outcome struct {
	harvest network.Harvest
	err     error
}

// Wave gathers a wave. If that shows the slots to be too short, a single epoch is gathered again.
func (r *run) Wave(ctx context.Context, w network.Wave) (network.Harvest, error) {
	var spent network.Cost
	for {
		harvest, err := r.await(ctx, w)
		spent.Add(harvest.Cost)
		if err != nil || w.Number > 0 || !r.lengthenSlots(&harvest) || r.query.LastEpoch() > r.query.FirstEpoch() {
			harvest.Cost = spent
			return harvest, err
		}
	}
}

// lengthenSlots reports whether it has done so.
func (r *run) lengthenSlots(h *network.Harvest) bool {
	r.net.node.mu.Lock()
	defer r.net.node.mu.Unlock()
	expected := float64(r.net.station.Routed())
	if h.Estimated {
		expected *= r.query.Options.CoverageTarget
	}
	if h.Heard >= expected || r.stretch >= maxStretch || !slices.ContainsFunc(r.query.Plan.Scans, func(s fragment.Scan) bool { return s.Log }) {
		return false
	}
	r.stretch *= stretchStep
	return true
}

// await waits for the base station's turn.
func (r *run) await(ctx context.Context, w network.Wave) (network.Harvest, error) {
	done := make(chan outcome, 1)
	open := r.net.node.step(func(now packet.Time) {
		r.done, r.net.waiting[r] = done, true
		if err := r.lead(now, w); err != nil {
			r.finish(outcome{err: err})
		}
	})
	if !open {
		return network.Harvest{}, errClosed
	}
	select {
	case o := <-done:
		return o.harvest, o.err
	case <-ctx.Done():
		r.net.node.step(func(packet.Time) { delete(r.net.waiting, r) })
		return network.Harvest{}, context.Cause(ctx)
	}
}

func (r *run) finish(o outcome) {
	delete(r.net.waiting, r)
	r.done <- o
}

func (r *run) lead(now packet.Time, w network.Wave) error {
	s := r.net.station
	if r.station != nil && r.station != s {
		return errRestarted
	}
	if w.Number == 0 {
		if err := r.net.schema.check(r.query.Plan); err != nil {
			return err
		}
		if r.station != nil && (r.stretch != r.stretched || s.Outgrown(r.id)) {
			r.stop(now)
		}
	}
	if r.station == nil {
		rest := r.query
		rest.Start, rest.First = rest.Time(w.Epoch), w.Epoch
		id, err := s.StartStretched(now, rest, r.stretch)
		if err != nil {
			return err
		}
		r.station, r.id, r.stretched = s, id, r.stretch
	}
	return s.Lead(now, r.id, w)
}

func (r *run) stop(now packet.Time) {
	if r.station == r.net.station {
		r.station.Stop(now, r.id)
	}
	r.station = nil
}

// Close removes the query from the motes.
func (r *run) Close() {
	r.net.node.step(func(now packet.Time) {
		delete(r.net.waiting, r)
		r.stop(now)
	})
}
