package sim

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/station"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// run is one query's duties at all motes. It has a timeline of its own, on
// which epochs lie far enough apart for all their waves, whatever the period.
type run struct {
	net       *Network
	mesh      *mesh
	query     network.Query
	conductor *station.Conductor
	lastEpoch int64 // that fits on the timeline

	mu       sync.Mutex // held during a wave
	air      *air
	duties   []mote.Duty
	routes   *routes
	sensors  sensors
	header   packet.Header
	restarts map[int32]packet.Time
	down     []bool
	epoch    []epochMeter
	payload  int64 // bytes since the last wave

	workers   []*worker
	turns     []turn
	readsLogs bool
	yield     *mote.Yield
	oversized bool

	closed    bool
	multipath []bool // the modes when the query was stopped
}

// epochMeter is what one mote has sent in the present epoch.
type epochMeter struct {
	sentBefore, payloadBytes int64
}

// paceWaves is how many waves of the first epoch's length fit between two epochs.
const paceWaves = 4 * (network.MaxWaves + 1)

func newRun(n *Network, m *mesh, routes *routes, id uint16, q network.Query) (*run, error) {
	slot := packet.Time(n.config.Slot.Microseconds())
	timing := station.Timing{
		Slot: n.config.Slot, PacketBytes: defaultPacketBytes, Seed: routes.weather.Seed, Begin: packet.Time(q.Start.UnixMicro()),
		Pace: paceWaves * max(mote.WaveLength(q.Options.Routing, slot, routes.of[0].Network), 100*slot),
	}
	conductor, err := station.NewConductor(id, q, timing, routes.census)
	if err != nil {
		return nil, err
	}
	r := &run{
		net: n, mesh: m, query: q, conductor: conductor, lastEpoch: q.FirstEpoch() + int64(1<<60/timing.Pace),
		duties: make([]mote.Duty, len(routes.of)), epoch: make([]epochMeter, len(routes.of)),
		sensors: sensors{world: n.world}, restarts: map[int32]packet.Time{},
	}
	r.air = n.newAir(r)
	r.readsLogs = slices.ContainsFunc(q.Plan.Scans, func(s fragment.Scan) bool { return s.Log })
	return r, nil
}

// Wave runs one wave to its end.
func (r *run) Wave(ctx context.Context, w network.Wave) (network.Harvest, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || w.Epoch > r.lastEpoch || w.Number > 0 && r.routes == nil {
		return network.Harvest{}, types.Errorf(types.ProgramLimitExceeded, "the simulator cannot run wave %d of epoch %d", w.Number, w.Epoch)
	}
	r.sensors.ctx, r.yield = ctx, nil
	if w.Number == 0 {
		if err := r.beginEpoch(ctx, w.Epoch); err != nil {
			return network.Harvest{}, err
		}
	}
	a := r.air
	if err := r.conductor.Lead(r.enter(&a.context, 0), &r.duties[0], w); err != nil {
		return network.Harvest{}, err
	}
	a.claim(0)
	a.flush()
	a.schedule(0, r.duties[0].WakeAt())
	if err := a.runUntil(ctx, func() bool { return r.yield != nil || r.oversized }); err != nil {
		return network.Harvest{}, err
	}
	if r.oversized {
		return network.Harvest{}, types.Errorf(types.ProgramLimitExceeded, "a mote would have to send more than %d MB at once", packet.MaxMessageBytes>>20).
			WithHint("Aggregate or filter the readings, or allow some error.")
	}
	if r.yield == nil {
		return network.Harvest{}, types.Errorf(types.ProgramLimitExceeded, "wave %d does not fit into epoch %d", w.Number, w.Epoch)
	}
	harvest := r.conductor.Harvest(r.yield, station.Population{Joined: r.routes.joined, Attached: int(r.routes.of[0].Subtree), IDs: r.routes.joinedIDs})
	harvest.Cost = r.takeCost()
	return harvest, nil
}

// beginEpoch brings in the routes and faults of the epoch's time, and fires the motes' timers.
func (r *run) beginEpoch(ctx context.Context, epoch int64) error {
	at := r.query.Time(epoch)
	routes, err := r.mesh.routesAt(ctx, at)
	if err != nil {
		return err
	}
	a := r.air
	a.now, a.horizon = r.conductor.Begins(epoch), r.conductor.Begins(epoch+1)
	if r.routes != nil && r.routes.weather != routes.weather {
		for i := range routes.weather.restartedSince(r.routes.weather) {
			r.duties[i], r.restarts[i] = mote.Duty{}, a.now-1
		}
	}
	r.routes, a.weather, r.sensors.seed = routes, routes.weather, routes.weather.Seed
	a.seed(at)
	r.chooseDownMotes()
	for i := range int32(len(r.duties)) {
		r.epoch[i] = epochMeter{sentBefore: a.meters[i].bytesSent}
		if d := &r.duties[i]; d.WakeAt() <= a.now && !a.isOff(i) {
			d.Wake(r.enter(&a.context, i)) // which sends nothing
			a.schedule(i, d.WakeAt())
		}
	}
	return nil
}

// chooseDownMotes switches off the dead, and for this epoch those that node_loss strikes.
func (r *run) chooseDownMotes() {
	a, w := r.air, r.air.weather
	if a.off = w.dead; w.NodeLoss == 0 {
		return
	}
	r.down = slices.Grow(r.down[:0], len(r.duties))[:len(r.duties)]
	for i := 1; i < len(r.down); i++ {
		r.down[i] = a.chance(w.NodeLoss) || a.isOff(int32(i))
	}
	a.off = r.down
}

// enter readies a context for a step of one mote.
func (r *run) enter(c *mote.Context, i int32) *mote.Context {
	c.ID, c.Now, c.Route, c.Since = r.air.ids[i], r.air.now, &r.routes.of[i], math.MinInt64
	if len(r.restarts) > 0 {
		if since, ok := r.restarts[i]; ok {
			c.Since = since
		}
	}
	return c
}

func (r *run) receive(i int32, bytes []byte) (packet.Time, bool) {
	part, err := r.header.Decode(bytes)
	heard := err == nil && r.duties[i].Receive(r.enter(&r.air.context, i), &r.header, part)
	return r.duties[i].WakeAt(), heard
}

// takeCost reads the meters, and starts the totals afresh.
func (r *run) takeCost() network.Cost {
	total := r.air.total
	cost := network.Cost{
		RadioBytes: total.bytesSent, Packets: total.packetsSent, PayloadBytes: r.payload,
		EnergyJoules: network.Joules(total.bytesSent, total.bytesReceived, total.listened.Duration()),
	}
	r.air.total, r.payload = meter{}, 0
	for i, m := range r.epoch {
		cost.MaxPayloadBytes = max(cost.MaxPayloadBytes, m.payloadBytes)
		if sent := r.air.meters[i].bytesSent - m.sentBefore; sent > cost.BusiestBytes {
			cost.Busiest, cost.BusiestBytes = r.air.ids[i], sent
		}
	}
	return cost
}

// Sources yields every mote that has joined and is alive, whether or not the radio reached it.
func (r *run) Sources(int64) iter.Seq2[fragment.Place, fragment.Source] {
	routes, s := r.routes, r.sensors
	return func(yield func(fragment.Place, fragment.Source) bool) {
		for i, id := range r.net.layout.ids {
			route := routes.lastKnown(int32(i))
			if route == nil || routes.weather.isDead(int32(i)) {
				continue
			}
			if s.mote = int(r.net.layout.inWorld[i]); !yield(mote.PlaceOf(id, route), &s) {
				return
			}
		}
	}
}

// Close stops the query, unless it has run out by itself, and hands its meters to the network.
func (r *run) Close() {
	r.mu.Lock()
	if !r.closed && r.routes != nil && r.query.LastEpoch() > r.duties[0].Epoch() {
		r.noteModes()
		r.duties[0].Stop(r.enter(&r.air.context, 0))
		r.air.claim(0)
		r.air.flush()
	}
	r.closed = true
	r.mu.Unlock()
	r.net.retire(r)
}
