package station

import (
	"math"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
)

const (
	// The delta changes at most once in an interval. Each reversal doubles the
	// interval, and each interval without a change shortens it by an epoch.
	minIntervalEpochs = 4
	maxIntervalEpochs = 32
	// refreshEpochs is how often motes reconsider the border of a fine delta, which lets it follow the loss.
	refreshEpochs = 8
	// A fine delta's tolerance of loss stays within these factors of what the target allows.
	minTolerance, maxTolerance = 1.0 / 8, 2
	// wholeDepth takes in every mote, however the tree changes.
	wholeDepth = math.MaxUint32
)

// adapter sizes the delta of Tributary-Delta (Manjhi, Nath and Gibbons, SIGMOD 2005).
//
// A coarse delta is all motes up to a depth, and moves by a level. A fine one
// grows below each mote that misses more than a tolerated share of its subtree,
// and the adapter moves that tolerance. Reports also count what the tree alone
// delivers, so the adapter knows exactly when no delta is needed.
type adapter struct {
	routing network.Routing
	target  float64
	deepest uint32 // the greatest depth when the query began

	delta packet.Delta
	depth uint32 // of a delta by depth
	// tolerance times the loss that the target allows is what a tributary may lose.
	tolerance float64
	news      bool
	age       int // epochs since the last order

	interval  int
	direction int // of the last change: 1 to expand, -1 to shrink
	window    window
}

// window sums up coverage over the epochs since the last decision.
type window struct {
	epochs        int
	byTree, heard float64
	variance      float64 // of heard, where that is estimated
}

// newAdapter starts on the tree if the known links make that good enough.
// Otherwise it starts with every mote in the delta, which serves a single epoch best.
func newAdapter(o network.Options, census *routing.Census) adapter {
	a := adapter{routing: o.Routing, target: o.CoverageTarget, deepest: uint32(len(census.Heights) - 1), tolerance: 1, interval: minIntervalEpochs}
	if o.Routing.Adaptive() && census.Coverage(o.Retries) < a.target {
		a.delta, a.depth = packet.DeltaByDepth, wholeDepth
	}
	return a
}

func (a *adapter) coarse() bool { return a.routing == network.TributaryDeltaCoarse }

// amend puts the delta into the next order, and reports whether that alone
// calls for an order. The delta changes only between epochs.
func (a *adapter) amend(next, last *packet.Order, wave int) bool {
	if wave > 0 {
		next.Delta, next.Extent = last.Delta, last.Extent
		return false
	}
	next.Delta, next.Extent = a.delta, a.depth
	if a.delta == packet.DeltaByLoss {
		next.Extent = uint32(math.Ceil(max(a.tolerance*(1-a.target), 1e-3) * packet.LossScale))
	}
	news := a.news
	if a.news = false; news {
		a.age = 0
	}
	return news
}

// observe takes the first wave of an epoch.
func (a *adapter) observe(count headcount, attached int) {
	if !a.routing.Adaptive() {
		return
	}
	w, n := &a.window, float64(attached)
	w.epochs++
	w.byTree += min(count.byTree/n, 1)
	w.heard += count.heard / n
	w.variance += count.doubt * count.doubt / (n * n)
	if a.age++; a.delta != packet.NoDelta && !a.coarse() && a.age >= refreshEpochs {
		a.delta, a.news = packet.DeltaByLoss, true
	}
	// A tree need not wait out the interval once it has lost all that the interval allows.
	spent := a.delta == packet.NoDelta && float64(w.epochs)-w.byTree > (1-a.target)*float64(a.interval)
	if w.epochs >= a.interval || spent {
		a.decide()
	}
}

func (a *adapter) decide() {
	w, epochs := a.window, float64(a.window.epochs)
	a.window = window{}
	byTree, heard, doubt := w.byTree/epochs, w.heard/epochs, math.Sqrt(w.variance)/epochs
	ample := (1 + a.target) / 2
	switch {
	case a.delta != packet.NoDelta && byTree >= ample:
		a.delta = packet.NoDelta
		a.changed(-1)
	case heard < a.target && a.expand():
		a.changed(1)
	case heard-2*doubt > ample && a.shrink():
		a.changed(-1)
	default:
		a.interval = max(a.interval-1, minIntervalEpochs)
	}
}

// expand and shrink report whether there was room to move.
func (a *adapter) expand() bool {
	switch {
	case a.delta == packet.NoDelta && a.coarse():
		a.delta, a.depth = packet.DeltaByDepth, 1
	case a.delta == packet.NoDelta:
		a.delta = packet.DeltaByLoss
	case a.coarse() && a.depth != wholeDepth:
		if a.depth++; a.depth >= a.deepest {
			a.depth = wholeDepth
		}
	case a.delta == packet.DeltaByLoss && a.tolerance > minTolerance:
		a.tolerance /= 2
	default:
		return false
	}
	return true
}

func (a *adapter) shrink() bool {
	switch {
	case a.delta == packet.DeltaByDepth && a.coarse() && min(a.depth, a.deepest) > 1:
		a.depth = min(a.depth, a.deepest) - 1
	case a.delta == packet.DeltaByLoss && a.tolerance < maxTolerance:
		a.tolerance *= 2
	default:
		return false
	}
	return true
}

func (a *adapter) changed(direction int) {
	if direction == -a.direction {
		a.interval = min(2*a.interval, maxIntervalEpochs)
	}
	a.direction, a.news = direction, true
}
