package sim

import (
	"cmp"
	"context"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/station"
)

// ledger is what the queries that have ended leave behind.
type ledger struct {
	meters     []meter // nil until the first ends
	multipath  []bool  // in the last of them
	mostJoules float64
}

// noteModes remembers which motes are in the delta, since stopping makes them forget.
func (r *run) noteModes() {
	if r.multipath == nil {
		r.multipath = r.modes()
	}
}

func (r *run) modes() []bool {
	if r.multipath != nil {
		return r.multipath
	}
	modes := make([]bool, len(r.duties))
	for i := range modes {
		modes[i] = r.duties[i].Multipath()
	}
	return modes
}

// retire moves a closed run's meters to the ledger.
func (n *Network) retire(r *run) {
	n.mu.Lock()
	defer n.mu.Unlock()
	i := slices.Index(n.runs, r)
	if i < 0 {
		return
	}
	n.runs = slices.Delete(n.runs, i, i+1)
	l := &n.ledger
	if l.multipath = r.modes(); l.meters == nil {
		l.meters = make([]meter, len(r.duties))
	}
	for i := range l.meters {
		m := &l.meters[i]
		m.add(&r.air.meters[i])
		l.mostJoules = max(l.mostJoules, network.Joules(m.bytesSent, m.bytesReceived, m.listened.Duration()))
	}
}

// queryMeters returns what all queries have cost each mote, and which motes
// are in the delta of a running query or, if none runs, of the last.
func (n *Network) queryMeters() ([]meter, []bool) {
	meters, multipath := make([]meter, len(n.layout.ids)), make([]bool, len(n.layout.ids))
	n.mu.Lock()
	runs := slices.Clone(n.runs)
	if copy(meters, n.ledger.meters); len(runs) == 0 {
		copy(multipath, n.ledger.multipath)
	}
	n.mu.Unlock()
	for _, r := range runs {
		r.mu.Lock()
		for i, inDelta := range r.modes() {
			meters[i].add(&r.air.meters[i])
			multipath[i] = multipath[i] || inDelta
		}
		r.mu.Unlock()
	}
	return meters, multipath
}

// Motes returns the base station's roster with the simulator's exact meters,
// and a row for each mote that has not joined.
func (n *Network) Motes(ctx context.Context) ([]network.Mote, error) {
	view, err := n.currentMesh().view(ctx, n.clock.Now())
	if err != nil {
		return nil, err
	}
	meters, multipath := n.queryMeters()
	rows := make([]network.Mote, len(meters))
	for i, id := range n.layout.ids {
		row := &rows[n.layout.inWorld[i]]
		if at, found := slices.BinarySearchFunc(view.motes, id, func(m network.Mote, id uint32) int { return cmp.Compare(m.ID, id) }); found {
			*row = view.motes[at]
		} else {
			place := n.profile(int32(i))
			*row = network.Mote{ID: id, X: place.X, Y: place.Y}
		}
		if row.Multipath = multipath[i]; view.routes.of[i].Joined {
			row.LastHeard = view.at
		}
		m := &meters[i]
		m.add(&view.beacons[i])
		station.SetMeter(row, packet.Meter{
			BytesSent: m.bytesSent, BytesReceived: m.bytesReceived, PacketsSent: m.packetsSent, PacketsReceived: m.packetsReceived,
			BeaconBytes: view.beacons[i].bytesSent, Listened: m.listened, Uptime: packet.Time(view.at.Sub(n.started).Microseconds()),
		})
	}
	return rows, nil
}

// Links returns the motes' own estimates of their links.
func (n *Network) Links(ctx context.Context) ([]network.Link, error) {
	return n.currentMesh().links(ctx, n.clock.Now())
}
