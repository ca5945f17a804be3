// Package routing finds each mote's way to the base station.
//
// A [Router] is one mote's part: it estimates links from beacons, and picks the
// parent with the fewest expected transmissions among those that cannot form a
// loop. [Settle] computes the routes that the routers of a whole network come
// to, so that a simulator need not wait for them. Neither does any I/O.
//
// It is not a public API.
package routing

import (
	"math"

	"github.com/rootward/rootward/network/packet"
)

const (
	// HopCost is the cost of a link that takes one transmission.
	HopCost = 16
	// maxLinkCost bounds how much a very poor link adds to the latency of multipath.
	maxLinkCost = 256 * HopCost
	// maxParents is the most motes that share a report under fractional routing.
	maxParents = 8
)

// Route is what a mote knows of its place in the network.
type Route struct {
	// Joined is set if the mote has a route. The base station is its own parent.
	Joined bool
	// Up is the quality of the link to the parent, and Down that of the worst link to a child.
	Up, Down packet.Quality
	Parent   uint32
	Cost     uint32 // expected transmissions to the base station, times [HopCost]
	Depth    uint32
	Height   uint32 // 1 at a leaf
	Subtree  uint32 // motes at and below this one
	Reach    uint32 // the greatest cost among them
	// Earshot is how much the costliest neighbour's cost exceeds this mote's.
	Earshot uint32
	Network packet.Extent

	// Children rise by id. Parents holds Parent, then other neighbours of
	// smaller depth through which the route would cost at most a hop more.
	Children, Parents []uint32
}

// IsBase reports whether the route is the base station's.
func (r *Route) IsBase() bool { return r.Joined && r.Depth == 0 }

// adopt counts a child's subtree.
func (r *Route) adopt(height, subtree, reach uint32, down packet.Quality) {
	r.Height = max(r.Height, add(height, 1))
	r.Subtree = add(r.Subtree, subtree)
	r.Reach = max(r.Reach, reach)
	r.Down = min(r.Down, down)
}

// LinkCost returns the expected transmissions, times [HopCost], until a packet
// has crossed a link and its acknowledgement has come back. Neither quality is 0.
func LinkCost(out, back packet.Quality) uint32 {
	both := uint32(out) * uint32(back)
	return min((HopCost*255*255+both/2)/both, maxLinkCost)
}

// Arrival returns the chance that a packet crosses a link with the given number of retries.
func Arrival(q packet.Quality, retries int) float64 {
	if q == packet.Perfect {
		return 1
	}
	return 1 - math.Pow(1-q.Delivery(), float64(retries+1))
}

// Repeats returns how often to send a packet that is not acknowledged, for it
// to cross a link 999 times in 1,000, but never more than 16.
func Repeats(q packet.Quality) int {
	if q == packet.Perfect {
		return 1
	}
	return int(min(16, math.Ceil(math.Log(1e-3)/math.Log(1-max(q, 1).Delivery()))))
}

// add saturates, since its terms may come from the air.
func add(a, b uint32) uint32 { return uint32(min(uint64(a)+uint64(b), math.MaxUint32)) }
