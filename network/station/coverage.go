package station

import (
	"iter"
	"math"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
)

// Population is the motes that a wave could have heard from.
type Population struct {
	// Joined counts every mote that has ever joined, and Attached those that have a route now.
	Joined, Attached int
	IDs              iter.Seq[uint32] // of those that have joined
}

// headcount is how many motes a wave heard from.
type headcount struct {
	byTree, heard float64
	doubt         float64 // the standard error of heard
	estimated     bool
}

// Harvest reads what a wave yielded, and adapts the routing to it.
func (k *Conductor) Harvest(y *mote.Yield, p Population) network.Harvest {
	joined := max(p.Joined, int(math.Ceil(y.ByTree)))
	count := k.count(y, p)
	if y.Wave == 0 {
		k.adapter.observe(count, max(p.Attached, 1))
	}
	return network.Harvest{
		Partials: y.Partials, Heard: min(count.heard, float64(joined)), Estimated: count.estimated, Joined: joined, Seed: y.Seed,
	}
}

// oneSigma is the chance of lying within one standard error.
const oneSigma = 0.68

func (k *Conductor) count(y *mote.Yield, p Population) headcount {
	count := headcount{byTree: y.ByTree, heard: y.ByTree}
	if y.Counter == nil || y.ByTree >= float64(p.Joined) {
		return count
	}
	heard := y.Counter.Estimate()
	if count.estimated = !y.Counter.Exact(); count.estimated {
		lower, upper := y.Counter.Bounds(oneSigma)
		count.doubt = (upper - lower) / 2
	}
	if count.estimated && k.allInDelta() {
		// Adding every id shows what the sketch would say if all had been heard.
		// Its error is mostly the same in both, and cancels in their ratio.
		all, motes := y.Counter.Clone(), 0.0
		for id := range p.IDs {
			all.Add(uint64(id), 1)
			motes++
		}
		share := min(heard/all.Estimate(), 1)
		heard, count.doubt = share*motes, count.doubt*math.Sqrt(1-share)
	}
	count.heard = max(heard, y.ByTree)
	return count
}

// allInDelta reports whether every mote counts itself under its own id.
func (k *Conductor) allInDelta() bool {
	return k.query.Routing == network.Rings || k.order.Delta == packet.DeltaByDepth && k.order.Extent == wholeDepth
}
