package routing

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/network/packet"
)

const (
	// GenerationBeacons is how many beacons the base station sends in one generation.
	GenerationBeacons = 4
	// LeaseBeacons is for how many beacon periods a mote believes in a base
	// station from which no new generation comes.
	LeaseBeacons = 60
	// offsetBeacons is about how many beacons it takes to put a mote's clock back.
	offsetBeacons = 16
	// maxNeighbours bounds a router's memory.
	maxNeighbours = 4096
)

// Router is one mote's part in routing.
type Router struct {
	id         uint32
	base       bool
	route      Route
	neighbours []neighbour // by rising id
	offset     packet.Time
	// extent is the latest from the base station. shrinking counts the beacons for which the route has had a larger one.
	extent    packet.Extent
	shrinking uint32

	// lineage is the latest that the mote has had a route in, and bound the least cost that it has had there.
	lineage lineage
	bound   uint32
	// stale counts the beacons since the lineage advanced. lapsed is the lineage in which the lease last ran out.
	stale  int
	lapsed lineage
	// routedFor counts the beacons since the mote got a route.
	routedFor int

	sequence  uint8
	nextHeard int // the neighbour that the next beacon's list starts with
}

// NewRouter returns the router of a mote that has just started.
func NewRouter(id uint32) Router { return Router{id: id} }

// NewBaseRouter returns the base station's router. boot is not 0, and should be
// greater in each run: motes take longer to accept a smaller one.
func NewBaseRouter(id uint32, boot uint64) Router {
	r := Router{id: id, base: true, lineage: lineage{boot: boot}}
	r.survey(Route{Joined: true, Parent: id, Up: packet.Perfect})
	return r
}

// Route returns the mote's route. Tick changes it, but never the elements of its slices.
func (r *Router) Route() *Route { return &r.route }

// Offset returns what to add to the mote's own time to get the base station's.
func (r *Router) Offset() packet.Time { return r.offset }

// Boot names the run of the base station that the mote holds a lease from, or is 0 if it holds none.
func (r *Router) Boot() uint64 { return r.lineage.boot }

// Hears returns how well the mote hears its living neighbours.
func (r *Router) Hears() []packet.Hearing {
	hears := make([]packet.Hearing, 0, len(r.neighbours))
	for i := range r.neighbours {
		if n := &r.neighbours[i]; n.quality() > 0 {
			hears = append(hears, packet.Hearing{Sender: n.id, Quality: n.in})
		}
	}
	return hears
}

func (r *Router) find(id uint32) (int, bool) {
	return slices.BinarySearchFunc(r.neighbours, id, func(n neighbour, id uint32) int { return cmp.Compare(n.id, id) })
}

// Hear takes a neighbour's beacon at a time on the mote's own clock.
func (r *Router) Hear(from uint32, b *packet.Beacon, now packet.Time) {
	i, found := r.find(from)
	if !found {
		if from == r.id || len(r.neighbours) >= maxNeighbours {
			return
		}
		r.neighbours = slices.Insert(r.neighbours, i, neighbour{id: from})
	}
	n := &r.neighbours[i]
	if n.repeats(b.Sequence) {
		return
	}
	n.hear(b.Sequence)
	offset := b.Now - now
	if n.routed && n.boot == b.Boot && offset < n.offset {
		// A beacon that was held up makes the base station's clock look slow.
		offset = n.offset - (n.offset-offset)/offsetBeacons
	}
	n.advert = advert{
		lineage: lineage{b.Boot, b.Generation}, routed: b.Routed && b.Boot != 0, parent: b.Parent, cost: b.Cost, depth: b.Depth,
		height: b.Height, subtree: b.Subtree, reach: b.Reach, network: b.Network, offset: offset,
	}
	for _, h := range b.Hears {
		if h.Sender == r.id {
			n.out = h.Quality
		}
	}
}

// Tick lets a beacon period pass, revises the route, and fills in the beacon to
// send. That lists up to maxHears neighbours, and later ones list the others.
func (r *Router) Tick(now packet.Time, b *packet.Beacon, maxHears int) {
	for i := range r.neighbours {
		r.neighbours[i].age()
	}
	r.neighbours = slices.DeleteFunc(r.neighbours, func(n neighbour) bool { return n.silent > 2*windowBeacons })
	if r.base {
		if r.sequence%GenerationBeacons == 0 {
			r.lineage.generation++
		}
		r.survey(r.route)
	} else {
		r.renewLease()
		r.follow(r.choose())
	}
	r.sequence++
	r.Beacon(now, b, maxHears)
	r.nextHeard += len(b.Hears)
}

// Beacon fills in a beacon for the present route.
func (r *Router) Beacon(now packet.Time, b *packet.Beacon, maxHears int) {
	route := &r.route
	*b = packet.Beacon{
		Sequence: r.sequence, Routed: route.Joined, Boot: r.lineage.boot, Generation: r.lineage.generation, Now: now + r.offset,
		Parent: route.Parent, Cost: route.Cost, Depth: route.Depth, Height: route.Height, Subtree: route.Subtree,
		Reach: route.Reach, Network: r.extent, Hears: b.Hears[:0],
	}
	for i := range min(maxHears, len(r.neighbours)) {
		n := &r.neighbours[(r.nextHeard+i)%len(r.neighbours)]
		b.Hears = append(b.Hears, packet.Hearing{Sender: n.id, Quality: n.quality()})
	}
}

func (r *Router) renewLease() {
	if r.stale++; r.stale > LeaseBeacons && r.lineage.boot != 0 {
		r.lapsed, r.lineage, r.route.Joined = r.lineage, lineage{}, false
	}
}

// Acquaintance is a neighbour as a settled router knows it.
type Acquaintance struct {
	ID      uint32
	In, Out packet.Quality
	Route   *Route
}

// Settled returns a router that has long had a route from [Settle], among
// neighbours that are listed by rising id. All clocks agree.
func Settled(id uint32, boot uint64, route *Route, neighbours []Acquaintance) Router {
	r := Router{id: id, base: route.IsBase(), route: *route, extent: route.Network, bound: route.Cost, routedFor: youthBeacons}
	if route.Joined {
		r.lineage.boot = boot
	}
	r.neighbours = make([]neighbour, len(neighbours))
	for i, a := range neighbours {
		n, other := &r.neighbours[i], a.Route
		*n = neighbour{id: a.ID, history: evenHistory(a.In), samples: windowBeacons, in: a.In, out: a.Out, advert: advert{
			lineage: lineage{boot: boot}, routed: other.Joined, parent: other.Parent, cost: other.Cost, depth: other.Depth,
			height: other.Height, subtree: other.Subtree, reach: other.Reach, network: other.Network,
		}}
		if a.In > 0 && a.Out > 0 {
			n.linkCost = LinkCost(a.Out, a.In)
		}
	}
	return r
}
