package udp

import (
	"context"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/station"
)

// run is a query on an attached network. The node's lock guards it.
type run struct {
	net   *Network
	query network.Query
	// station knows the query by id, or is nil while it is not on the air.
	station *station.Station
	id      uint16
	done    chan outcome // of the wave that is awaited
}

type outcome struct {
	harvest network.Harvest
	err     error
}

// Wave waits for the base station's turn.
func (r *run) Wave(ctx context.Context, w network.Wave) (network.Harvest, error) {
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
		if r.station != nil && s.Outgrown(r.id) {
			r.stop(now)
		}
	}
	if r.station == nil {
		rest := r.query
		rest.Start, rest.First = rest.Time(w.Epoch), w.Epoch
		id, err := s.Start(now, rest)
		if err != nil {
			return err
		}
		r.station, r.id = s, id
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
