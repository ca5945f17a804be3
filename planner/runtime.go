package planner

import (
	"cmp"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/types"
)

// DefaultMemoryBytes is a statement's memory budget unless its [Runtime] sets another.
const DefaultMemoryBytes = 256 << 20

// shortestPeriod holds whatever the [Runtime] allows.
const shortestPeriod = time.Millisecond

// Runtime is what one run of a query needs from its session.
type Runtime struct {
	Params []types.Value // of the types in [Prepared.Params]

	// Network may be nil unless [Prepared.UsesNetwork]. Hub, if set, lets equal
	// standing queries share one query in the network.
	Network   network.Network
	Hub       *network.Hub
	Summaries aggregate.Settings
	Radio     network.Options

	Zone  *time.Location
	Names types.Names
	// Now is the value of now() in a query that does not use the network. One
	// that does starts at the network's clock.
	Now time.Time
	// FirstEpoch, if above 1, resumes a continuous query: that epoch is at Now,
	// and FOR n still ends with epoch n.
	FirstEpoch int64

	MemoryBytes int64
	MinPeriod   time.Duration

	// Notify, if set, receives notices, from within Open, Explain and Next.
	Notify func(types.Notice)
	// BeforeWait, if set, runs within Next after each epoch of a continuous query,
	// the last one too, once the epoch's rows have been returned.
	BeforeWait func() error
}

func (rt *Runtime) notify(notice types.Notice) {
	if rt.Notify != nil {
		notice.Code = cmp.Or(notice.Code, types.SuccessfulCompletion)
		rt.Notify(notice)
	}
}

func (rt *Runtime) firstEpoch() int64 { return max(rt.FirstEpoch, 1) }

func (rt *Runtime) memoryBytes() int64 { return cmp.Or(rt.MemoryBytes, DefaultMemoryBytes) }
