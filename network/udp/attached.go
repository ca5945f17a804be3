package udp

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/station"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

const defaultSlot = 50 * time.Millisecond

// Network is real motes, as their base station sees them. The base station is
// itself a mote, without sensors.
type Network struct {
	node  *node
	clock network.Clock
	slot  time.Duration

	// The node's lock guards the rest.
	station *station.Station
	started time.Time
	schema  *schema
	waiting map[*run]bool
	// relapses counts how often in a row each mote's uptime has fallen.
	relapses map[uint32]int
}

var _ network.Network = (*Network)(nil)

// Attach runs a base station until [Network.Close]. slot is the time that one
// hop of a wave is given, or 0 for the default.
func Attach(c Config, slot time.Duration) (*Network, error) {
	a := &Network{clock: network.WallClock(), slot: cmp.Or(slot, defaultSlot), waiting: map[*run]bool{}, relapses: map[uint32]int{}}
	if a.slot < time.Millisecond || a.slot > packet.MaxSlot.Duration() {
		return nil, fmt.Errorf("--slot must be from 1ms to 1m, not %s", slot)
	}
	var err error
	if a.node, err = newNode(c, func() packet.Time { return packet.Time(a.clock.Now().UnixMicro()) }); err != nil {
		return nil, err
	}
	a.schema = newSchema(c.Log)
	a.node.start(a, c.Peers)
	return a, nil
}

// Address returns where the base station listens.
func (a *Network) Address() netip.AddrPort { return a.node.sockets.address() }

// Started returns the instant from which motes replay their traces.
func (a *Network) Started() time.Time {
	a.node.mu.Lock()
	defer a.node.mu.Unlock()
	return a.started
}

// Close stops the base station. Waves under way fail.
func (a *Network) Close() {
	a.node.close()
	a.node.mu.Lock()
	defer a.node.mu.Unlock()
	a.failWaves(errClosed)
}

var (
	errClosed    = types.Errorf(types.AdminShutdown, "the base station has stopped")
	errRestarted = types.Errorf(types.InternalError, "the base station has restarted after an internal error")
)

func (a *Network) failWaves(err error) {
	for r := range a.waiting {
		r.finish(outcome{err: err})
	}
}

type noSensors struct{}

func (noSensors) Read(*fragment.Request, func(types.Row) bool) {}

func (a *Network) reset(now packet.Time) machine {
	a.failWaves(errRestarted)
	config := station.Config{ID: a.node.link.id, Mote: a.node.moteConfig(), Slot: a.slot, Seed: random() >> 32, Announced: a.announced}
	config.Mote.Source, config.Mote.Profile = noSensors{}, func(uint32) packet.Profile { return packet.Profile{} }
	a.station, a.started = station.New(config, now), time.UnixMilli(int64(now)/1000)
	return a.station
}

func (a *Network) stepped(packet.Time) {
	for r := range a.waiting {
		if harvest, over := a.station.Collect(r.id); over {
			r.finish(outcome{harvest: harvest})
		}
	}
}

// twinRelapses is how many falls of a mote's uptime show that two motes take turns to announce its id.
const twinRelapses = 3

func (a *Network) announced(m *mote.Announced, before *station.Member) {
	a.schema.record(m.ID, m.Profile.Columns)
	switch {
	case m.ID == a.node.link.id:
	case before == nil:
		a.node.complaints.log.Info("a mote has joined", "id", m.ID, "parent", m.Parent, "depth", m.Depth)
	case m.Meter.Uptime < before.Meter.Uptime:
		if a.relapses[m.ID]++; a.relapses[m.ID] >= twinRelapses {
			a.node.complaints.warn("two motes have the same id, or one keeps restarting", "id", m.ID)
		}
	case m.Meter.PacketsSent > before.Meter.PacketsSent && m.Parent == before.Parent:
		delete(a.relapses, m.ID)
	}
}

// Settle waits until motes have stopped joining, so that the first query does
// not take a part of the network for all of it.
func (a *Network) Settle(ctx context.Context) error {
	const calmBeacons, mostBeacons = 8, 60
	for calm, last, i := 0, 0, 0; calm < calmBeacons && i < mostBeacons; i++ {
		if err := a.clock.Wait(ctx, a.clock.Now().Add(a.node.beacons(1))); err != nil {
			return err
		}
		a.node.step(func(packet.Time) {
			known := a.station.Roster().Len() + len(a.node.link.byID)
			if calm++; known != last {
				calm, last = 0, known
			}
		})
	}
	return nil
}

// Clock returns the server's clock, which the motes learn from beacons.
func (a *Network) Clock() network.Clock { return a.clock }

// Info tells what the motes have announced.
func (a *Network) Info() network.Info {
	a.node.mu.Lock()
	defer a.node.mu.Unlock()
	info := a.station.Info()
	info.Columns = a.schema.columns()
	return info
}

// Motes returns every mote that has joined since the base station started.
func (a *Network) Motes(context.Context) ([]network.Mote, error) {
	a.node.mu.Lock()
	defer a.node.mu.Unlock()
	return a.station.Roster().Motes(), nil
}

// Links returns the motes' own estimates of their links.
func (a *Network) Links(context.Context) ([]network.Link, error) {
	a.node.mu.Lock()
	defer a.node.mu.Unlock()
	return a.station.Roster().Links(), nil
}

// Start checks a query. Its first wave carries it to the motes.
func (a *Network) Start(_ context.Context, q network.Query) (network.Run, error) {
	a.node.mu.Lock()
	defer a.node.mu.Unlock()
	if err := a.station.Check(q); err != nil {
		return nil, err
	}
	return &run{net: a, query: q, stretch: 1}, nil
}
