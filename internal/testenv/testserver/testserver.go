// Package testserver runs the whole of Rootward inside a test.
//
// It is not a public API.
package testserver

import (
	"context"
	"fmt"
	"net"
	"slices"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/pgwire"
	"github.com/rootward/rootward/types"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Generate returns a generated world. The zero recipe is the building.
func Generate(t testing.TB, r world.Recipe) *world.World {
	t.Helper()
	w, err := world.Generate(r)
	must(t, err)
	return w
}

// Intel returns the Intel lab's temperatures and positions, with its measured
// links if lossy is set. It skips the test if the data is not there.
func Intel(t testing.TB, lossy bool) *world.World {
	t.Helper()
	c := trace.Config{Traces: []string{testenv.Data(t, "intel-lab/temperature.csv.gz")}, Positions: testenv.Data(t, "intel-lab/mote_locs.txt")}
	if lossy {
		c.Links = testenv.Data(t, "intel-lab/connectivity.txt")
	}
	w, _, err := trace.Load(c)
	must(t, err)
	return w
}

// Simulate lays a simulated network over a world, with the default seed.
func Simulate(t testing.TB, w *world.World) *sim.Network {
	t.Helper()
	simulator, err := sim.New(w, sim.Config{Conditions: network.Conditions{Seed: 1}})
	must(t, err)
	return simulator
}

// Engine returns an engine that lasts as long as the test.
func Engine(t testing.TB, config engine.Config) *engine.Engine {
	t.Helper()
	e, err := engine.New(config)
	must(t, err)
	t.Cleanup(func() { must(t, e.Close()) })
	return e
}

// Serve serves an engine on a free loopback port for as long as the test lasts.
func Serve(t testing.TB, e *engine.Engine) *net.TCPAddr {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- (&pgwire.Server{Engine: e}).Serve(ctx, listener) }()
	t.Cleanup(func() {
		stop()
		must(t, <-done)
	})
	return listener.Addr().(*net.TCPAddr)
}

// URL returns the connection string for a server.
func URL(addr *net.TCPAddr) string {
	return fmt.Sprintf("postgres://%s@%s/rootward?sslmode=disable", engine.DefaultUser, addr)
}

// Session connects to a new engine over a world, on the private clock 'start'.
func Session(t testing.TB, w *world.World) *engine.Session {
	t.Helper()
	return Connect(t, Engine(t, engine.Config{Network: Simulate(t, w), Defaults: map[string]string{"clock": "start"}}))
}

// Connect opens a session that lasts as long as the test.
func Connect(t testing.TB, e *engine.Engine) *engine.Session {
	t.Helper()
	session, err := e.Connect(engine.Login{})
	must(t, err)
	t.Cleanup(session.Close)
	return session
}

// Rows runs statements and returns the rows of the last that has a result.
func Rows(t testing.TB, session *engine.Session, sql string) []types.Row {
	t.Helper()
	var rows []types.Row
	err := session.Run(t.Context(), sql, engine.Handler{
		Begin: func(engine.Result) error {
			rows = nil
			return nil
		},
		Row: func(row types.Row) error {
			rows = append(rows, slices.Clone(row))
			return nil
		},
	})
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return rows
}
