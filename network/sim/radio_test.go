package sim_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
)

func lossy(linkLoss float64) sim.Config {
	return sim.Config{Conditions: network.Conditions{Seed: 1, LinkLoss: linkLoss}}
}

func TestByteFiguresAreTheLengthsOfRealPackets(t *testing.T) {
	var onAir, packets int64
	config := lossy(0.3)
	config.OverheadBytes, config.BeaconPeriod = 28, time.Hour
	config.Tap = func(_ uint32, bytes []byte) { onAir, packets = onAir+int64(len(bytes))+28, packets+1 }
	net := private(t, generate(t, "random:80"), "", config)
	var cost network.Cost
	for _, e := range gather(t, net, testplan.RollCall(), plain(network.Auto), 12) {
		cost.Add(e.Cost)
	}
	var metered int64
	var joules float64
	for _, m := range motesOf(t, net) {
		metered, joules = metered+m.BytesSent-m.BeaconBytes, joules+m.EnergyUsedJoules
	}
	if cost.RadioBytes != onAir || cost.Packets != packets || metered != onAir || math.Abs(joules/cost.EnergyJoules-1) > 1e-6 {
		t.Errorf("%d bytes in %d packets, but the query says %+v, and the motes %d bytes and %v J", onAir, packets, cost, metered, joules)
	}
}

func TestEachTryOfEachPacketCanBeLost(t *testing.T) {
	w := generate(t, "line:2")
	for _, c := range []struct{ retries, packetBytes int }{{0, 96}, {2, 96}, {0, 8}} {
		options, parts := plain(network.Tree), 0.0
		options.Retries, options.PacketBytes = c.retries, c.packetBytes
		config := lossy(0.4)
		config.Tap = func(_ uint32, bytes []byte) {
			var h packet.Header
			if _, err := h.Decode(bytes); err == nil && h.Kind == packet.KindReport {
				parts = float64(h.LastPart + 1)
			}
		}
		plan := testplan.RollCall()
		plan.Scans = slices.Repeat(plan.Scans, 4)
		arrived := 2*meanCoverage(gather(t, private(t, w, "", config), plan, options, 3000)) - 1
		if want := math.Pow(1-math.Pow(0.4, float64(c.retries+1)), parts); math.Abs(arrived-want) > 0.03 || (parts > 1) != (c.packetBytes == 8) {
			t.Errorf("%+v: %.3f of the reports of %v packets arrive, want %.3f", c, arrived, parts, want)
		}
	}
}

func TestTotalLossShowsInCoverage(t *testing.T) {
	for routing := network.Auto; routing <= network.Collect; routing++ {
		for _, e := range gather(t, private(t, generate(t, "grid:3x3"), "", lossy(1)), testplan.RollCall(), plain(routing), 6) {
			if e.Coverage != 1.0/9 || !e.Missing {
				t.Errorf("%s: coverage %v", routing, e.Coverage)
			}
		}
	}
}

func TestRingsOnAGridAreThePapersRings(t *testing.T) {
	options := plain(network.Rings)
	options.Retries, options.PacketBytes = 0, 10_000
	received := func(epochs int64) (n int64) {
		net := private(t, generate(t, "grid:7x7"), "", sim.Config{BeaconPeriod: time.Hour})
		gather(t, net, testplan.Sum("temperature"), options, epochs)
		for _, m := range motesOf(t, net) {
			n += m.PacketsReceived
		}
		return n
	}
	// The first ring has one parent. In the others corners have one, motes beside them two, and the rest three.
	if got, want := received(2)-received(1), int64(8+(4+8*2+4*3)+(4+8*2+12*3)); got != want {
		t.Errorf("%d reports are received in an epoch, want %d", got, want)
	}
}

func TestAMoteWithoutATwoWayLinkIsStranded(t *testing.T) {
	w := generate(t, "line:3")
	w.Base = 0
	w.SetLinks([]world.Link{{Sender: 0, Receiver: 1, Delivery: 0.8}, {Sender: 1, Receiver: 0, Delivery: 0.4}, {Sender: 2, Receiver: 1, Delivery: 1}})
	net, err := sim.New(w, sim.Config{})
	must(t, err)
	if got := net.Stranded(); !slices.Equal(got, []uint32{3}) || net.Info().Motes != 2 || motesOf(t, net)[3].Joined {
		t.Errorf("stranded: %v", got)
	}
	links, err := net.Links(t.Context())
	must(t, err)
	if want := []network.Link{{Sender: 2, Receiver: 1, Delivery: 0.4}, {Sender: 1, Receiver: 2, Delivery: 0.8}, {Sender: 3, Receiver: 2, Delivery: 1}}; !slices.Equal(links, want) {
		t.Errorf("links: %v", links)
	}
}

func TestAPeriodMayBeShorterThanAWave(t *testing.T) {
	net := private(t, generate(t, "line:300"), "", sim.Config{})
	stream, err := network.Open(t.Context(), net, network.Query{Plan: testplan.RollCall(), Start: net.Clock().Now(), Period: time.Microsecond})
	must(t, err)
	defer stream.Close()
	for range 3 {
		e, err := stream.Next(t.Context(), nil)
		if must(t, err); countedOnce(t, e) != 300 {
			t.Errorf("epoch %d has coverage %v", e.Number, e.Coverage)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := stream.Next(ctx, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestALiveNetworkServesManyQueriesAtOnce(t *testing.T) {
	w := generate(t, "grid:4x4")
	faults, err := sim.ParseFaults("", []byte("[[death]]\nmotes = [1]\nfrom = '40s'"), w)
	must(t, err)
	net, err := sim.New(w, sim.Config{Speed: 3000, Faults: faults})
	must(t, err)
	var queries sync.WaitGroup
	for i := range 200 {
		queries.Go(func() {
			for _, e := range gather(t, net, testplan.RollCall(), plain(network.Routing(i%2)), 4) {
				if n := countedOnce(t, e); e.Coverage != float64(n)/16 {
					t.Errorf("%d motes with coverage %v", n, e.Coverage)
				}
			}
			motesOf(t, net)
		})
	}
	queries.Wait()
	if m := motesOf(t, net)[16]; m.BeaconBytes == 0 || m.BytesSent < m.BeaconBytes+200*4*20 {
		t.Errorf("meters: %+v", m)
	}
}
