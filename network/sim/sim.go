// Package sim simulates a network of motes over a world.
//
// It steps the motes' own state machines, and carries nothing between them but
// encoded packets. A simulation depends only on its world, faults, seed and
// queries. Packets do not collide: a link loses each with its own probability,
// whatever else is on the air. Routes start settled, and beacons are stepped
// only while a fault is being repaired.
//
// It is not a public API.
package sim

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/station"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// Config sets up a simulator. The zero Config is usable.
type Config struct {
	At         time.Time // where the live clock starts; zero for the start of the data
	Speed      float64   // of the live clock; 0 for real time
	Conditions network.Conditions
	Faults     *Faults // may be nil

	// The following have defaults, which 0 stands for.
	Slot          time.Duration // the time that one hop of a wave is given
	BeaconPeriod  time.Duration
	OverheadBytes int // that encryption adds to each packet

	// Tap, if set, sees every packet that is sent. It is called from many
	// goroutines if many queries run, and must not keep the bytes.
	Tap func(sender uint32, bytes []byte)
}

const (
	defaultPacketBytes  = 96
	defaultSlot         = 10 * time.Millisecond
	defaultBeaconPeriod = 10 * time.Second
	// defaultOverheadBytes is a four-byte counter and an eight-byte authentication tag.
	defaultOverheadBytes = 12
)

// Network is a simulated network on a live clock, or a private copy of one.
type Network struct {
	*scenario
	clock   network.Clock
	private bool
	started time.Time

	mu         sync.Mutex
	conditions network.Conditions
	mesh       *mesh // on a private copy, that of the latest query
	runs       []*run
	lastID     uint16
	ledger     ledger
}

var _ network.Simulated = (*Network)(nil)

// New lays a simulated network over a world.
func New(w *world.World, config Config) (*Network, error) {
	config.Speed = cmp.Or(config.Speed, 1)
	config.Slot = cmp.Or(config.Slot, defaultSlot)
	config.BeaconPeriod = cmp.Or(config.BeaconPeriod, defaultBeaconPeriod)
	config.OverheadBytes = cmp.Or(config.OverheadBytes, defaultOverheadBytes)
	switch {
	case len(w.IDs) == 0:
		return nil, types.Errorf(types.InvalidParameterValue, "the network has no motes")
	case !(config.Speed > 0) || math.IsInf(config.Speed, 0):
		return nil, types.Errorf(types.InvalidParameterValue, "the clock's speed must be a positive number, not %v", config.Speed)
	case config.Slot < time.Millisecond || config.Slot > packet.MaxSlot.Duration() || config.BeaconPeriod < config.Slot:
		return nil, types.Errorf(types.InvalidParameterValue, "a slot must last from 1 ms to a minute, and no longer than the beacon period")
	}
	if err := checkConditions(config.Conditions); err != nil {
		return nil, err
	}
	if config.At.IsZero() {
		config.At, _ = w.Data.Span()
	}
	s := newScenario(w, config)
	return s.newNetwork(config.At, config.Conditions, false), nil
}

func (s *scenario) newNetwork(at time.Time, c network.Conditions, private bool) *Network {
	n := &Network{scenario: s, clock: network.StoppedClock(at), private: private, started: at, conditions: c, mesh: s.newMesh(at, c)}
	if !private {
		n.clock = network.ScaledClock(at, s.config.Speed)
	}
	return n
}

func checkConditions(c network.Conditions) error {
	if c.LinkLoss >= 0 && c.LinkLoss <= 1 && c.NodeLoss >= 0 && c.NodeLoss <= 1 {
		return nil
	}
	return types.Errorf(types.InvalidParameterValue, "link_loss and node_loss must be from 0 to 1")
}

// Clock returns the network's clock.
func (n *Network) Clock() network.Clock { return n.clock }

// Span returns the instants that the clock settings start and end stand for.
func (n *Network) Span() (start, end time.Time) { return n.world.Data.Span() }

// Private returns a copy whose clock stands at the given instant. Each of its
// queries starts from the settled routes of that instant. Its table motes shows
// the meters of those queries alone.
func (n *Network) Private(at time.Time, c network.Conditions) (network.Network, error) {
	if err := checkConditions(c); err != nil {
		return nil, err
	}
	return n.newNetwork(at, c, true), nil
}

// Conditions returns the seed and the added loss.
func (n *Network) Conditions() network.Conditions {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.conditions
}

// SetConditions changes the seed and the added loss from the next epoch on.
func (n *Network) SetConditions(c network.Conditions) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.conditions = c
	n.mesh.setConditions(c)
}

// Stranded returns the ids of the motes that can never join, because no chain
// of links that work both ways leads from them to the base station.
func (n *Network) Stranded() []uint32 {
	var ids []uint32
	for i, id := range n.layout.ids {
		if !n.pristine.of[i].Joined {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

// Heights returns how many motes of the routing tree have each height, from 1 up.
func (n *Network) Heights() []int { return slices.Clone(n.currentMesh().latest().census.Heights) }

func (n *Network) currentMesh() *mesh {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.mesh
}

// Info tells what the base station knows now.
func (n *Network) Info() network.Info {
	n.mu.Lock()
	routes, spentJoules := n.mesh.latest(), n.ledger.mostJoules
	n.mu.Unlock()
	now, data := n.clock.Now(), n.world.Data
	info := network.Info{
		Columns: n.columns, Motes: routes.joined, ReadingsPerMote: data.ReadingsPerMote(now), ReadingSpacing: data.Spacing(),
		OverheadBytes: n.config.OverheadBytes, PacketBytes: defaultPacketBytes, Simulated: true, Slot: n.config.Slot,
		IdleWatts: n.idleWatts, SpentJoules: spentJoules + n.idleWatts*now.Sub(n.started).Seconds(),
	}
	if data.Recorded() {
		_, info.End = data.Span()
	}
	station.Describe(&info, routes.census)
	return info
}

// Start installs a query. Its first wave carries it to the motes.
func (n *Network) Start(ctx context.Context, q network.Query) (network.Run, error) {
	n.mu.Lock()
	if n.lastID++; n.private {
		n.mesh = n.newMesh(n.started, n.conditions)
	}
	m, id := n.mesh, n.lastID
	n.mu.Unlock()
	at := q.Start
	if now := n.clock.Now(); now.Before(at) {
		at = now
	}
	routes, err := m.routesAt(ctx, at)
	if err != nil {
		return nil, err
	}
	r, err := newRun(n, m, routes, id, q)
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.runs = append(n.runs, r)
	return r, nil
}
