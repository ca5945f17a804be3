package station

import (
	"slices"
	"testing"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
)

// line returns the census of ten motes in a row.
func line(up packet.Quality) *routing.Census {
	branches := make([]routing.Branch, 10)
	for i := range branches {
		branches[i] = routing.Branch{Parent: int32(max(i-1, 0)), Up: up}
	}
	return routing.NewCensus(branches)
}

func TestAutoStartsFromWhatIsKnownOfTheLinks(t *testing.T) {
	for _, c := range []struct {
		up      packet.Quality
		retries int
		want    packet.Delta
	}{{packet.Perfect, 0, packet.NoDelta}, {230, 3, packet.NoDelta}, {230, 0, packet.DeltaByDepth}} {
		if a := newAdapter(network.Options{CoverageTarget: 0.97, Retries: c.retries}, line(c.up)); a.delta != c.want {
			t.Errorf("%+v: starts with delta %d", c, a.delta)
		}
	}
}

func TestACoarseDeltaThatSwingsIsDamped(t *testing.T) {
	a := newAdapter(network.Options{Routing: network.TributaryDeltaCoarse, CoverageTarget: 0.9}, line(packet.Perfect))
	var changes []int
	var order packet.Order
	for epoch := range 300 {
		// Depth 3 is too little and depth 4 too much.
		heard := 80.0
		if order.Extent >= 4 {
			heard = 100
		}
		a.observe(headcount{byTree: 50, heard: heard}, 100)
		if a.amend(&order, &order, 0) {
			changes = append(changes, epoch)
		}
		if epoch > 20 && order.Extent != 3 && order.Extent != 4 {
			t.Fatalf("epoch %d: the delta has depth %d", epoch, order.Extent)
		}
	}
	gaps := make([]int, len(changes)-1)
	for i := range gaps {
		gaps[i] = changes[i+1] - changes[i]
	}
	if !slices.IsSorted(gaps) || gaps[0] != minIntervalEpochs || gaps[len(gaps)-1] != maxIntervalEpochs {
		t.Errorf("epochs between changes: %v", gaps)
	}
}

func TestAFineDeltaToleratesLessLossUntilTheTargetIsMet(t *testing.T) {
	a := newAdapter(network.Options{Routing: network.TributaryDelta, CoverageTarget: 0.9}, line(packet.Perfect))
	var order packet.Order
	for range 40 {
		heard := 70.0
		if order.Delta == packet.DeltaByLoss && order.Extent < 300 {
			heard = 92
		}
		a.observe(headcount{byTree: 50, heard: heard}, 100)
		a.amend(&order, &order, 0)
	}
	if order.Delta != packet.DeltaByLoss || order.Extent != 250 {
		t.Errorf("ends with %+v", order)
	}
}
