// Package sim simulates a network of motes.
package sim

import (
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// Config sets up a simulator. The zero Config is usable.
type Config struct {
	At         time.Time // where the live clock starts; zero for the start of the data
	Speed      float64   // of the live clock; 0 for real time
	Conditions network.Conditions
	Faults     *Faults // may be nil
}

// Faults is a scenario of loss and deaths.
type Faults struct{}

// ReadFaults reads a scenario from a TOML file, for the motes of w.
func ReadFaults(path string, _ *world.World) (*Faults, error) {
	return nil, types.Errorf(types.FeatureNotSupported, "%s: faults are not supported", path)
}

// Network is a simulated network.
type Network struct{ network.Simulated }

// New lays a simulated network over a world.
func New(*world.World, Config) (*Network, error) {
	return nil, types.Errorf(types.FeatureNotSupported, "simulation is not supported")
}

// Stranded returns the ids of the motes that can never join.
func (n *Network) Stranded() []uint32 { return nil }
