package sim

import (
	"context"
	"time"

	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/network/station"
)

// routers steps the beacons and announcements of all motes. Their own time
// stands still between disturbances.
type routers struct {
	*scenario
	air    *air
	motes  []*mote.Mote
	config mote.Config
	roster *station.Roster
	// rounds counts the beacon periods since the weather changed, and quiet those since a route did.
	rounds, quiet int
	shapes        []shape
}

// shape is the part of a route whose changes keep the routers going.
type shape struct {
	parent, cost, subtree uint32
	network               packet.Extent
}

const (
	// baseBoot names the run of every simulated base station.
	baseBoot = 1
	// The routers stop once link estimates have had minRounds to follow the
	// weather, and no route has changed for quietRounds.
	minRounds, quietRounds = 40, 12
)

func newRouters(settled *routes, at time.Time) *routers {
	s := settled.scenario
	r := &routers{scenario: s, roster: settled.roster(), motes: make([]*mote.Mote, len(settled.of)), shapes: make([]shape, len(settled.of))}
	numbers := make(map[uint32]int32, len(s.layout.ids))
	r.config = mote.Config{
		BeaconPeriod: packet.Time(s.config.BeaconPeriod.Microseconds()), PacketBytes: defaultPacketBytes,
		Profile: func(id uint32) packet.Profile { return s.profile(numbers[id]) },
	}
	r.air = s.newAir(r)
	r.air.weather, r.air.now, r.air.horizon = settled.weather, packet.Time(at.UnixMicro()), packet.Time(at.UnixMicro())
	for i, id := range s.layout.ids {
		numbers[id] = int32(i)
		r.motes[i] = mote.New(id, settled.router(int32(i)), &r.config, r.air.now)
	}
	return r
}

// router returns a mote's router as it stands when the routes have settled.
func (r *routes) router(mote int32) routing.Router {
	l := r.layout
	known := make([]routing.Acquaintance, 0, 16)
	for link := l.offsets[mote]; link < l.offsets[mote+1]; link++ {
		other := l.neighbours[link]
		if in := r.weather.quality(l.back, link, mote, other); in > 0 {
			known = append(known, routing.Acquaintance{ID: l.ids[other], In: in, Out: r.weather.quality(l.out, link, mote, other), Route: &r.of[other]})
		}
	}
	return routing.Settled(l.ids[mote], baseBoot, &r.of[mote], known)
}

// change brings in new weather. A mote that returns to life remembers nothing.
func (r *routers) change(w *weather) {
	for i := range w.restartedSince(r.air.weather) {
		id := r.layout.ids[i]
		r.motes[i] = mote.New(id, routing.NewRouter(id), &r.config, r.air.horizon)
	}
	r.air.weather, r.air.off, r.rounds, r.quiet = w, w.dead, 0, 0
}

func (r *routers) busy() bool { return r.rounds < minRounds || r.quiet < quietRounds }

// restless reports that routes are still changing after news has had time to
// cross the network and back, so that only the noise of link estimates moves them.
func (r *routers) restless() bool {
	return r.busy() && r.rounds >= 2*minRounds+2*int(r.motes[0].Route().Network.Height)
}

// round steps one beacon period, which ends at the given time of the network.
func (r *routers) round(ctx context.Context, at time.Time) error {
	a := r.air
	a.seed(at)
	a.now, a.horizon = a.horizon, a.horizon+r.config.BeaconPeriod
	for i := range int32(len(r.motes)) {
		if !a.isOff(i) {
			a.schedule(i, a.now)
		}
	}
	err := a.runUntil(ctx, func() bool { return false })
	for _, announced := range a.context.Announced {
		r.roster.Record(announced.ID, announced.Announcement, at)
	}
	a.context.Announced = nil
	r.rounds, r.quiet = r.rounds+1, r.quiet+1
	for i, m := range r.motes {
		route := m.Route()
		if s := (shape{route.Parent, route.Cost, route.Subtree, route.Network}); s != r.shapes[i] {
			r.shapes[i], r.quiet = s, 0
		}
	}
	if err == nil {
		err = context.Cause(ctx)
	}
	return err
}

// wakeAll has each beacon delivered before the next mote wakes, as if they were spread over the period.
func (r *routers) wakeAll(due []int32) {
	for _, i := range due {
		r.motes[i].Wake(&r.air.context, r.air.now)
		r.air.claim(i)
		r.air.flush()
	}
}

func (r *routers) receive(i int32, bytes []byte) (packet.Time, bool) {
	return mote.Never, r.motes[i].Receive(&r.air.context, r.air.now, bytes)
}

// routes returns a snapshot of the motes' routes.
func (r *routers) routes() *routes {
	snapshot := &routes{
		scenario: r.scenario, weather: r.air.weather, of: make([]routing.Route, len(r.motes)), census: r.roster.Census(), joined: r.roster.Len(),
	}
	for i, m := range r.motes {
		if !r.air.isOff(int32(i)) {
			snapshot.of[i] = *m.Route()
		}
	}
	return snapshot
}
