// Package loss_test checks answers on a lossy radio, through the engine. With
// ROOTWARD_TEST_FULL=1 and -v it prints the figures of docs/loss.md.
package loss_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
)

// papers are the settings under which the papers measure.
const papers = "SET retries = 0; SET max_bytes = 48; SET incremental = off;"

// sized picks the size of an experiment.
func sized[T int | string](quick, full T) T {
	if testenv.Full() {
		return full
	}
	return quick
}

// simulate returns a network with the given scenario of faults.
func simulate(t *testing.T, w *world.World, faults string) *sim.Network {
	t.Helper()
	scenario, err := sim.ParseFaults("faults.toml", []byte(faults), w)
	if err != nil {
		t.Fatal(err)
	}
	net, err := sim.New(w, sim.Config{Faults: scenario, Conditions: network.Conditions{Seed: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// connect opens a session on the private clock 'start'.
func connect(t *testing.T, net network.Network) *engine.Session {
	t.Helper()
	return testserver.Connect(t, testserver.Engine(t, engine.Config{Network: net, Defaults: map[string]string{"clock": "start"}}))
}

// series is an aggregate's error, with its coverage and cost, in each epoch.
type series struct {
	errors, coverage, radioBytes []float64
}

func measure(t *testing.T, session *engine.Session, settings, aggregate string, epochs int) series {
	t.Helper()
	var s series
	for _, row := range testserver.Rows(t, session, fmt.Sprintf(
		"%s SELECT true_error(%s), coverage(), radio_bytes()::float8 FROM sensors SAMPLE PERIOD 30s FOR %d", settings, aggregate, epochs,
	)) {
		s.errors, s.coverage, s.radioBytes = append(s.errors, row[0].Float()), append(s.coverage, row[1].Float()), append(s.radioBytes, row[2].Float())
	}
	if len(s.errors) != epochs {
		t.Fatalf("%d epochs, want %d", len(s.errors), epochs)
	}
	return s
}

func routed(routing string) string { return fmt.Sprintf("%s SET routing = '%s';", papers, routing) }

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

func rms(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v * v
	}
	return math.Sqrt(sum / float64(len(values)))
}
