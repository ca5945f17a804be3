package sim

import (
	"slices"
	"sync"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/network/station"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// scenario is what a live network and all its private copies share.
type scenario struct {
	world   *world.World
	config  Config
	layout  *layout
	faults  *Faults
	columns []types.Column
	// pristine has the routes without faults or added loss.
	pristine *routes
	// idleWatts is what sleep and beacons cost the neediest mote.
	idleWatts float64

	mu      sync.Mutex
	settled []*routes // the most recently used last
}

// routes is every mote's route at one time. It is immutable.
type routes struct {
	*scenario
	weather *weather
	of      []routing.Route
	census  *routing.Census
	joined  int
}

// settledCacheMotes bounds the motes in all the settled routes that are kept, beside the latest.
const settledCacheMotes = 400_000

func newScenario(w *world.World, config Config) *scenario {
	s := &scenario{
		world: w, config: config, layout: newLayout(w), faults: config.Faults,
		columns: slices.Concat(network.BuiltinColumns(), w.Data.Columns()),
	}
	if s.faults == nil {
		s.faults = new(Faults)
	}
	s.pristine = s.settle(&weather{lossy: s.layout.out != nil})
	s.idleWatts = s.pristine.neediestWatts()
	return s
}

// settledIn returns the routes that the motes come to in one phase of the faults.
func (s *scenario) settledIn(phase int, c network.Conditions) *routes {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.settled, func(r *routes) bool { return r.weather.phase == phase && r.weather.LinkLoss == c.LinkLoss })
	var found *routes
	if i >= 0 {
		found = s.settled[i]
		s.settled = slices.Delete(s.settled, i, i+1)
	} else if w := s.weatherIn(phase, c); w.LinkLoss == 0 && w.loss == nil && w.dead == nil {
		found = s.pristine.in(w)
	} else {
		found = s.settle(w)
	}
	kept := min(len(s.settled), 16, settledCacheMotes/len(s.layout.ids))
	s.settled = append(slices.Delete(s.settled, 0, len(s.settled)-kept), found)
	w := *found.weather
	w.Conditions = c
	return found.in(&w)
}

// in returns the same routes in other weather.
func (r *routes) in(w *weather) *routes {
	other := *r
	other.weather = w
	return &other
}

func (s *scenario) settle(w *weather) *routes {
	graph := w.graph(s.layout)
	r := &routes{scenario: s, weather: w, of: routing.Settle(graph)}
	branches := append(make([]routing.Branch, 0, r.of[0].Subtree), routing.Branch{Up: packet.Perfect})
	motes := make([]int32, 1, r.of[0].Subtree)
	for i := 0; i < len(motes); i++ {
		for _, q := range graph.Back[graph.Offsets[motes[i]]:graph.Offsets[motes[i]+1]] {
			branches[i].Hear(q)
		}
		for _, id := range r.of[motes[i]].Children {
			link, _ := s.layout.link(motes[i], id)
			child := s.layout.neighbours[link]
			motes, branches = append(motes, child), append(branches, routing.Branch{Parent: int32(i), Up: r.of[child].Up})
		}
	}
	r.census = routing.NewCensus(branches)
	for range r.joinedIDs {
		r.joined++
	}
	return r
}

func (r *routes) joinedIDs(yield func(uint32) bool) {
	for i, id := range r.layout.ids {
		if r.lastKnown(int32(i)) != nil && !yield(id) {
			return
		}
	}
}

// lastKnown returns a mote's route, or the one that it had before faults cut it
// off. It is nil if the mote has never joined.
func (r *routes) lastKnown(mote int32) *routing.Route {
	switch {
	case r.of[mote].Joined:
		return &r.of[mote]
	case r.pristine == nil || !r.pristine.of[mote].Joined || r.weather.unborn != nil && r.weather.unborn[mote]:
		return nil
	}
	return &r.pristine.of[mote]
}

// hears returns how well a mote hears its neighbours, once its estimates are right.
func (r *routes) hears(mote int32) []packet.Hearing {
	l := r.layout
	hears := make([]packet.Hearing, 0, l.offsets[mote+1]-l.offsets[mote])
	for link := l.offsets[mote]; link < l.offsets[mote+1]; link++ {
		if q := r.weather.quality(l.back, link, mote, l.neighbours[link]); q > 0 {
			hears = append(hears, packet.Hearing{Sender: l.ids[l.neighbours[link]], Quality: q})
		}
	}
	return hears
}

func (s *scenario) profile(mote int32) packet.Profile {
	i := s.layout.inWorld[mote]
	return packet.Profile{Placed: true, X: s.world.X[i], Y: s.world.Y[i]}
}

// roster returns what the base station has been told by the time the routes have settled.
func (r *routes) roster() *station.Roster {
	roster := station.NewRoster(r.layout.ids[0])
	for i, id := range r.layout.ids {
		if route := r.lastKnown(int32(i)); route != nil {
			roster.Record(id, packet.Announcement{
				Parent: route.Parent, Depth: route.Depth, Up: route.Up, Profile: r.profile(int32(i)), Hears: r.hears(int32(i)),
			}, time.Time{})
		}
	}
	return roster
}
