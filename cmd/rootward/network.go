package main

import (
	"context"
	"log/slog"
	"time"

	"github.com/rootward/rootward/network"
)

// opened is a network with what there is to say about it.
type opened struct {
	network.Network
	start time.Time // of a simulated clock
	// summary says what was loaded, a line at a time.
	summary           []string
	notices, warnings []string
	close             func()
}

// Validate is called by kong.
func (f *networkFlags) Validate() error { return f.check() }

// open returns the network that the flags describe. The generated building
// follows the wall clock if wallClock is set and no flag says otherwise.
func (f *networkFlags) open(_ context.Context, _ *slog.Logger, wallClock bool) (*opened, error) {
	return f.simulate(wallClock)
}
