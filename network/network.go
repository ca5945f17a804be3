// Package network gets the mote part of a plan to the motes, and their partial
// results back.
//
// A [Network] is a simulator, real motes, or many sites. It moves opaque
// bytes in waves: parameters down, partial results up. What the bytes mean is
// the business of package fragment.
//
// It is not a public API.
package network

import (
	"context"
	"iter"
	"time"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// Network is a set of motes that can run queries. It is safe for concurrent use.
type Network interface {
	// Info tells what the base station knows now. It is cheap.
	Info() Info
	Clock() Clock
	// Start installs a query. Nothing is sampled before its first wave.
	Start(ctx context.Context, q Query) (Run, error)
	Motes(ctx context.Context) ([]Mote, error)
	Links(ctx context.Context) ([]Link, error)
}

// Simulated is a network that can be copied and disturbed.
type Simulated interface {
	Network
	// Span returns the instants that the clock settings start and end stand for.
	Span() (start, end time.Time)
	// Private returns a copy whose clock stands at the given instant and never
	// waits. Every query on it repeats exactly.
	Private(at time.Time, c Conditions) (Network, error)
	// SetConditions changes the seed and the added loss from the next epoch on.
	SetConditions(c Conditions)
	Conditions() Conditions
}

// Conditions are a simulation's seed and added loss.
type Conditions struct {
	Seed               uint64
	LinkLoss, NodeLoss float64
}

// Clock is a network's time.
type Clock interface {
	Now() time.Time
	// Wait returns when the clock has reached t.
	Wait(ctx context.Context, t time.Time) error
	// RealTime returns how long a wait of d takes.
	RealTime(d time.Duration) time.Duration
}

// Info describes a network to the catalog and the planner.
type Info struct {
	// Columns are those of the tables sensors and readings, built-in ones first.
	Columns []types.Column
	Motes   int // that have joined
	// Subtrees[i] is the number of motes whose subtree has from 2^i to 2^(i+1)-1 motes.
	Subtrees        []int
	Height          int
	MeanDepth       float64
	ReadingsPerMote float64
	ReadingSpacing  time.Duration // between a mote's logged readings, or 0 if unknown
	LinkDelivery    float64       // mean chance that one transmission reaches the parent
	OverheadBytes   int           // on each packet
	PacketBytes     int           // the default of the setting
	Simulated       bool
	End             time.Time // of a replayed trace, else zero
}

// Routing is a value of the setting routing.
type Routing uint8

// The routings. The numbers are on the air.
const (
	Auto Routing = iota
	Tree
	Fractional
	Rings
	TributaryDelta
	TributaryDeltaCoarse
	Collect
)

// Options are the settings that concern the radio.
type Options struct {
	Routing        Routing
	CoverageTarget float64
	Retries        int
	ChildCache     int // epochs
	Incremental    bool
	MaxSilence     int // epochs
	PacketBytes    int
}

// Query is a plan's mote part with its schedule.
type Query struct {
	Plan    *fragment.Plan
	Options Options
	Start   time.Time     // of epoch 1
	Period  time.Duration // 0 for a single epoch
	Epochs  int64         // 0 for no end
}

// Run is an installed query. One goroutine uses it at a time.
type Run interface {
	// Wave gathers one round of partial results. Epochs rise, perhaps with
	// gaps, and the caller has waited for the epoch's time.
	Wave(ctx context.Context, w Wave) (Harvest, error)
	// Close removes the query from the motes.
	Close()
}

// Oracle is a simulated run, which can show what the radio did not deliver.
type Oracle interface {
	// Sources yields every mote, lost ones too, as it was in an epoch.
	Sources(epoch int64) iter.Seq2[fragment.Place, fragment.Source]
}

// Wave is one round of an epoch. Wave 0 starts on the motes' own timers.
type Wave struct {
	Epoch  int64
	Number int
	// Params cost radio only when they differ from the last wave's.
	Params []byte
}

// Harvest is what one wave brought to the base station.
type Harvest struct {
	Partials []fragment.Partial
	Heard    float64 // motes, as the packets tell it
	Joined   int
	Cost     Cost
}

// Cost is what a query put on the air since its previous wave.
type Cost struct {
	RadioBytes      int64
	PayloadBytes    int64
	MaxPayloadBytes int64 // the most from one mote in this epoch so far
	Packets         int64
	EnergyJoules    float64
	Busiest         uint32 // the mote that has sent most in this epoch
	BusiestBytes    int64
}

// Mote is a row of the table motes.
type Mote struct {
	Site             string
	ID               uint32
	X, Y             float64
	Joined           bool
	Parent           uint32 // the base station is its own parent
	Depth            int
	Multipath        bool
	LastHeard        time.Time
	BytesSent        int64
	BytesReceived    int64
	PacketsSent      int64
	PacketsReceived  int64
	BeaconBytes      int64
	EnergyUsedJoules float64
}

// Link is a row of the table links.
type Link struct {
	Site             string
	Sender, Receiver uint32
	Delivery         float64
}
