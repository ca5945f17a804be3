package sim

import (
	"iter"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
)

// weather is the loss and the deaths between two changes of a scenario. It is immutable.
type weather struct {
	network.Conditions
	phase int  // how many changes have passed
	lossy bool // some link can lose a packet
	// The following are by mote, or nil if the scenario has nothing of the kind.
	loss []float32
	dead []bool
	// unborn marks the dead that have never been alive.
	unborn []bool
	// returns counts how often each mote has come back to life.
	returns []int32
}

func (w *weather) isDead(mote int32) bool { return w.dead != nil && w.dead[mote] }

// delivery returns the chance that a packet crosses a link between two motes.
// links is the layout's out or back.
func (w *weather) delivery(links []float32, link, a, b int32) float64 {
	chance := 1 - w.LinkLoss
	if links != nil {
		chance *= float64(links[link])
	}
	if w.loss != nil {
		chance *= 1 - float64(max(w.loss[a], w.loss[b]))
	}
	return chance
}

// quality is a link's delivery as motes come to estimate it. Added loss never
// takes a link away, so that coverage counts the motes that it cuts off.
func (w *weather) quality(links []float32, link, a, b int32) packet.Quality {
	if w.isDead(a) || w.isDead(b) || links != nil && links[link] == 0 {
		return 0
	}
	if !w.lossy {
		return packet.Perfect
	}
	return max(packet.QualityOf(w.delivery(links, link, a, b)), 1)
}

// graph returns the links of a layout in this weather.
func (w *weather) graph(l *layout) *routing.Graph {
	g := &routing.Graph{IDs: l.ids, Offsets: l.offsets, Neighbours: l.neighbours, Out: make([]packet.Quality, len(l.neighbours))}
	if g.Back = g.Out; l.back != nil {
		g.Back = make([]packet.Quality, len(l.neighbours))
	}
	for mote := range int32(len(l.ids)) {
		for link := l.offsets[mote]; link < l.offsets[mote+1]; link++ {
			g.Out[link] = w.quality(l.out, link, mote, l.neighbours[link])
			if l.back != nil {
				g.Back[link] = w.quality(l.back, link, mote, l.neighbours[link])
			}
		}
	}
	return g
}

// restartedSince yields the motes that have come back to life since earlier weather.
func (w *weather) restartedSince(earlier *weather) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for mote, returns := range w.returns {
			if returns != earlier.returns[mote] && !yield(int32(mote)) {
				return
			}
		}
	}
}

// seed makes the air's luck depend on nothing but the seed and an instant.
func (a *air) seed(at time.Time) {
	a.random.Seed(a.weather.Seed*0x9e3779b97f4a7c15+1, uint64(at.UnixMicro())*0xbf58476d1ce4e5b9+1)
	for range 4 {
		a.random.Uint64()
	}
}
