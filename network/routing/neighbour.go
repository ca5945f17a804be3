package routing

import (
	"math"
	"math/bits"

	"github.com/rootward/rootward/network/packet"
)

const (
	// windowBeacons is how many of a neighbour's beacons the estimate of its link covers.
	windowBeacons = 32
	// minBeacons is how many it takes before the link is used.
	minBeacons = 3
	// minSilence is the fewest missed beacons after which a neighbour counts as dead.
	minSilence = 4
)

// lineage names a moment in the life of a base station.
type lineage struct {
	boot       uint64
	generation uint32
}

func (l lineage) after(other lineage) bool {
	return l.boot > other.boot || l.boot == other.boot && l.generation > other.generation
}

// advert is a neighbour's route, from its last beacon.
type advert struct {
	lineage
	routed                 bool
	parent, cost, depth    uint32
	height, subtree, reach uint32
	network                packet.Extent
	// offset is the base station's time less this mote's own.
	offset packet.Time
}

// neighbour is a mote whose beacons have been heard.
type neighbour struct {
	advert
	id uint32
	// history has a bit for each of its last samples beacons, set if that was heard.
	history  uint32
	samples  uint8
	sequence uint8
	silent   uint8 // this mote's own beacons since the last
	// in is how well this mote hears the neighbour, and out the reverse.
	in, out packet.Quality
	// linkCost follows the estimates only in large steps, so that their noise does not move routes.
	linkCost uint32
}

// hear counts a beacon, and those that its number shows to have been missed.
func (n *neighbour) hear(sequence uint8) {
	if n.samples == 0 || n.dead() {
		n.history, n.samples = 1, 1
	} else {
		gap := min(sequence-n.sequence, n.silent+1)
		n.history, n.samples = n.history<<gap|1, min(n.samples+gap, windowBeacons)
	}
	n.sequence, n.silent, n.in = sequence, 0, 0
	if n.samples >= minBeacons {
		n.in = packet.QualityOf(float64(bits.OnesCount32(n.history)) / float64(n.samples))
	}
}

// repeats reports whether a beacon is a copy of a recent one, or has been overtaken.
func (n *neighbour) repeats(sequence uint8) bool {
	return n.samples > 0 && n.silent < minSilence && n.sequence-sequence < minSilence
}

// dead reports whether the silence is longer than loss explains once in 10,000 times.
func (n *neighbour) dead() bool {
	if n.silent <= minSilence {
		return false
	}
	return n.silent > windowBeacons || n.in > 0 && math.Pow(1-n.in.Delivery(), float64(n.silent-1)) < 1e-4
}

// quality returns how well the neighbour is heard now.
func (n *neighbour) quality() packet.Quality {
	if n.dead() {
		return 0
	}
	return n.in
}

// age lets one beacon period pass.
func (n *neighbour) age() {
	n.silent++
	if n.quality() == 0 || n.out == 0 {
		n.linkCost = 0
		return
	}
	cost := LinkCost(n.out, n.in)
	if n.linkCost == 0 || cost == HopCost || 4*cost > 5*n.linkCost || 5*cost < 4*n.linkCost {
		n.linkCost = cost
	}
}

// leads reports whether the neighbour offers a route over a link that works both ways.
func (n *neighbour) leads() bool { return n.routed && n.linkCost > 0 }

func (n *neighbour) through() uint32 { return add(n.cost, n.linkCost) }

// evenHistory returns a history with the share of beacons that a quality stands for.
func evenHistory(q packet.Quality) uint32 {
	var history uint32
	for i := range windowBeacons {
		if (i+1)*int(q)/255 > i*int(q)/255 {
			history |= 1 << i
		}
	}
	return history
}
