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
	"math"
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
	Audience        float64       // mean number of motes that receive one transmission
	OverheadBytes   int           // on each packet
	PacketBytes     int           // the default of the setting
	Simulated       bool
	End             time.Time // of a replayed trace, else zero
	Sites           []string  // nil unless this is a head over many sites

	MaxChildren int           // of any one mote
	Slot        time.Duration // the time that one hop of a wave is given
	// IdleWatts is what the neediest mote draws without any query, and
	// SpentJoules the most that any mote has used so far.
	IdleWatts, SpentJoules float64
}

// Query is a plan's mote part with its schedule.
type Query struct {
	Plan    *fragment.Plan
	Options Options
	Start   time.Time     // of the first epoch
	Period  time.Duration // 0 for a single epoch
	First   int64         // the number of the first epoch; 0 stands for 1
	Epochs  int64         // the number of the last epoch; 0 for no end
	Part    Part
}

// MaxParts is the greatest [Part.Number].
const MaxParts = 4095

// Part makes a network one of several whose partial results will be merged.
type Part struct {
	Number uint16 // tells it from the others; 0 if the network is the whole
	Seed   uint64 // the same in all, in place of their own
}

// FirstEpoch returns the number of the epoch at Start.
func (q *Query) FirstEpoch() int64 { return max(q.First, 1) }

// LastEpoch returns the number of the last epoch that the schedule allows. An
// endless query stops where its time would no longer fit a [time.Duration].
func (q *Query) LastEpoch() int64 {
	if q.Period <= 0 {
		return q.FirstEpoch()
	}
	last := q.FirstEpoch() + min(int64(math.MaxInt64/q.Period), math.MaxInt64-1-q.FirstEpoch())
	if q.Epochs > 0 {
		return min(last, q.Epochs)
	}
	return last
}

// Time returns the instant that an epoch samples.
func (q *Query) Time(epoch int64) time.Time {
	return q.Start.Add(time.Duration(epoch-q.FirstEpoch()) * q.Period)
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

// MaxWaves is the greatest [Wave.Number].
const MaxWaves = 250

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
	// Estimated is set if Heard comes from a sketch.
	Estimated bool
	Joined    int
	// Seed is the one that the motes' summaries used in this epoch.
	Seed uint64
	Cost Cost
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

// Add takes in the cost of a later wave of the same epoch.
func (c *Cost) Add(wave Cost) {
	c.RadioBytes += wave.RadioBytes
	c.PayloadBytes += wave.PayloadBytes
	c.Packets += wave.Packets
	c.EnergyJoules += wave.EnergyJoules
	c.MaxPayloadBytes = max(c.MaxPayloadBytes, wave.MaxPayloadBytes)
	if wave.BusiestBytes >= c.BusiestBytes {
		c.Busiest, c.BusiestBytes = wave.Busiest, wave.BusiestBytes
	}
}

// Mote is a row of the table motes.
type Mote struct {
	Site             string
	ID               uint32
	X, Y             float64
	Unplaced         bool // X and Y are not known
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
