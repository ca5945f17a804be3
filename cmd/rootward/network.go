package main

import (
	"cmp"
	"context"
	"log/slog"
	"reflect"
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
func (f *networkFlags) Validate() error {
	simulated := !reflect.ValueOf(f.simulationFlags).IsZero()
	return cmp.Or(f.attachFlags.check(f.simulationFlags), f.simulationFlags.check(), f.natsFlags.check(simulated || f.Attach != ""))
}

// open returns the network that the flags describe. The generated building
// follows the wall clock if wallClock is set and no flag says otherwise.
func (f *networkFlags) open(ctx context.Context, log *slog.Logger, wallClock bool) (*opened, error) {
	if f.isHead() {
		return f.head(ctx, log)
	}
	var net *opened
	var err error
	if f.Attach != "" {
		net, err = f.attach(ctx, log)
	} else {
		net, err = f.simulate(wallClock)
	}
	if err != nil || f.Site == "" {
		return net, err
	}
	if err := f.offer(ctx, net, log); err != nil {
		net.close()
		return nil, err
	}
	return net, nil
}
