package network_test

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// watched is a simulated network whose clock passes for live but never waits. It counts its runs and waves.
type watched struct {
	network.Network
	running, waves atomic.Int64
	end            time.Time
}

type hurriedClock struct{ network.Clock }

func (hurriedClock) RealTime(d time.Duration) time.Duration { return d }

type watchedRun struct {
	network.Run
	net *watched
}

func watch(t *testing.T) *watched {
	w, err := world.Generate(world.Recipe{Topology: "grid:3x3"})
	must(t, err)
	live, err := sim.New(w, sim.Config{})
	must(t, err)
	start, _ := live.Span()
	net, err := live.Private(start, network.Conditions{})
	must(t, err)
	return &watched{Network: net}
}

func (w *watched) Clock() network.Clock { return hurriedClock{w.Network.Clock()} }

func (w *watched) Info() network.Info {
	info := w.Network.Info()
	info.End = w.end
	return info
}

func (w *watched) Start(ctx context.Context, q network.Query) (network.Run, error) {
	run, err := w.Network.Start(ctx, q)
	w.running.Add(1)
	return watchedRun{run, w}, err
}

func (r watchedRun) Wave(ctx context.Context, w network.Wave) (network.Harvest, error) {
	r.net.waves.Add(1)
	return r.Run.Wave(ctx, w)
}

func (r watchedRun) Close() {
	r.net.running.Add(-1)
	r.Run.Close()
}

// open starts the sum of an attribute, every minute, so long after the clock's start.
func (w *watched) open(t *testing.T, hub *network.Hub, attribute string, after time.Duration) *network.Stream {
	stream, err := hub.Open(t.Context(), w, network.Query{
		Plan: testplan.Sum(attribute), Options: network.DefaultOptions(), Start: w.Clock().Now().Add(after), Period: time.Minute,
	})
	must(t, err)
	t.Cleanup(stream.Close)
	return stream
}

func next(t *testing.T, stream *network.Stream) *network.Epoch {
	t.Helper()
	epoch, err := stream.Next(t.Context(), nil)
	must(t, err)
	return epoch
}

func sum(e *network.Epoch) float64 { return e.Rows[0][0][0].Float() }

func TestIdenticalQueriesShareOneRun(t *testing.T) {
	net, hub := watch(t), new(network.Hub)
	streams := []*network.Stream{net.open(t, hub, "humidity", 0)}
	for range 50 {
		streams = append(streams, net.open(t, hub, "temperature", 0))
	}
	var clients sync.WaitGroup
	for _, stream := range streams {
		clients.Go(func() {
			for number := range int64(10) {
				if e, err := stream.Next(t.Context(), nil); err != nil || e.Number != number+1 || e.Cost.RadioBytes == 0 {
					t.Errorf("epoch %d: %+v, %v", number+1, e, err)
				}
			}
		})
	}
	clients.Wait()
	if queries, readers := hub.Shared(); queries != 2 || readers != 51 || net.running.Load() != 2 || net.waves.Load() != 20 {
		t.Errorf("%d queries for %d streams, with %d runs and %d waves", queries, readers, net.running.Load(), net.waves.Load())
	}
	for _, stream := range streams {
		stream.Close()
	}
	if net.running.Load() != 0 {
		t.Error("a run outlives its streams")
	}
}

func TestALateStreamCountsFromTheCurrentEpoch(t *testing.T) {
	net, hub := watch(t), new(network.Hub)
	first := net.open(t, hub, "temperature", 0)
	next(t, first)
	current := next(t, first)
	if e := next(t, net.open(t, hub, "temperature", 90*time.Second)); e.Number != 1 || !e.Time.Equal(current.Time) || sum(e) != sum(current) {
		t.Errorf("got %+v, want %+v as epoch 1", e, current)
	}
}

func TestASlowStreamHoldsUpNobodyAndMissesNothing(t *testing.T) {
	net, hub := watch(t), new(network.Hub)
	fast, slow := net.open(t, hub, "temperature", 0), net.open(t, hub, "temperature", 0)
	next(t, slow)
	var sums []float64
	for range 100 {
		sums = append(sums, sum(next(t, fast)))
	}
	for i := 1; i < len(sums); i++ {
		if e := next(t, slow); e.Number != int64(i+1) || sum(e) != sums[i] {
			t.Fatalf("epoch %d: %+v, want a sum of %v", i+1, e, sums[i])
		}
	}
	if _, readers := hub.Shared(); readers != 1 {
		t.Errorf("%d streams still share", readers)
	}
}

func TestAStreamEndsWithItsTrace(t *testing.T) {
	net := watch(t)
	net.end = net.Clock().Now().Add(time.Minute)
	stream := net.open(t, nil, "temperature", 0)
	next(t, stream)
	next(t, stream)
	if _, err := stream.Next(t.Context(), nil); !errors.Is(err, io.EOF) || !stream.ReachedEnd() {
		t.Errorf("got %v", err)
	}
}
