package sim_test

import (
	"errors"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func generate(t testing.TB, topology string) *world.World {
	t.Helper()
	w, err := world.Generate(world.Recipe{Topology: topology, Seed: 1})
	must(t, err)
	return w
}

// private returns a private copy, at the start of the data, of a network with the given scenario.
func private(t testing.TB, w *world.World, faults string, config sim.Config) network.Network {
	t.Helper()
	var err error
	config.Faults, err = sim.ParseFaults("faults.toml", []byte(faults), w)
	must(t, err)
	live, err := sim.New(w, config)
	must(t, err)
	start, _ := live.Span()
	net, err := live.Private(start, config.Conditions)
	must(t, err)
	return net
}

// plain returns the default options with the given routing, and without silence.
func plain(routing network.Routing) network.Options {
	options := network.DefaultOptions()
	options.Routing, options.Incremental = routing, false
	return options
}

// gather runs a query to its end, with a period of 30 s.
func gather(t testing.TB, net network.Network, plan *fragment.Plan, options network.Options, epochs int64) []*network.Epoch {
	t.Helper()
	plan.Collect, plan.Fractional = options.Routing == network.Collect, options.Routing == network.Fractional
	stream, err := network.Open(t.Context(), net, network.Query{
		Plan: plan, Options: options, Start: net.Clock().Now(), Period: 30 * time.Second, Epochs: epochs,
	})
	must(t, err)
	defer stream.Close()
	var all []*network.Epoch
	for {
		epoch, err := stream.Next(t.Context(), nil)
		if errors.Is(err, io.EOF) {
			return all
		}
		must(t, err)
		all = append(all, epoch)
	}
}

func meanCoverage(epochs []*network.Epoch) float64 {
	sum := 0.0
	for _, e := range epochs {
		sum += e.Coverage
	}
	return sum / float64(len(epochs))
}

// countedOnce checks the rows of a roll call, and returns how many motes answered.
func countedOnce(t testing.TB, e *network.Epoch) int {
	t.Helper()
	for _, row := range e.Rows[0] {
		if row[1].Int() != 1 {
			t.Fatalf("epoch %d counts mote %d %d times", e.Number, row[0].Int(), row[1].Int())
		}
	}
	return len(e.Rows[0])
}

func TestEveryRoutingHearsEveryMoteOnceWithoutLoss(t *testing.T) {
	for _, topology := range []string{"line:1", "line:40", "grid:9x9", "random:200"} {
		w := generate(t, topology)
		for routing := network.Auto; routing <= network.Collect; routing++ {
			for _, e := range gather(t, private(t, w, "", sim.Config{}), testplan.RollCall(), plain(routing), 3) {
				if n := countedOnce(t, e); n != len(w.IDs) || e.Coverage != 1 || e.Missing {
					t.Errorf("%s, %s, epoch %d: %d motes with coverage %v", topology, routing, e.Number, n, e.Coverage)
				}
			}
		}
	}
}

func TestAPrivateCopyRepeatsExactlyOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	w := generate(t, "grid:20x20")
	run := func(net network.Network) []*network.Epoch {
		return gather(t, net, testplan.Sum("temperature"), plain(network.Tree), 10)
	}
	sameValue := cmp.Comparer(func(a, b types.Value) bool { return types.Compare(a, b) == 0 })
	config := sim.Config{Conditions: network.Conditions{Seed: 7, LinkLoss: 0.4, NodeLoss: 0.05}}
	net := private(t, w, "", config)
	first := run(net)
	runtime.GOMAXPROCS(4)
	if diff := cmp.Diff(first, run(net), sameValue); diff != "" {
		t.Errorf("the second run differs:\n%s", diff)
	}
	config.Conditions.Seed++
	if cmp.Equal(first, run(private(t, w, "", config)), sameValue) {
		t.Error("another seed changes nothing")
	}
}
