// Package station is the base station's own logic, which the simulator and real
// networks share: it turns waves into orders, adapts the delta, works out
// coverage, and keeps the roster of motes. It knows only what packets told it,
// and does no I/O.
//
// It is not a public API.
package station

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/types"
)

// Timing places a query on the air.
type Timing struct {
	Slot time.Duration
	// The first epoch is gathered at Begin, and the others follow at Pace.
	Begin, Pace packet.Time
	// PacketBytes serves a query that names no size.
	PacketBytes int
	Seed        uint64
}

// Conductor leads one query from the base station, through that mote's [mote.Duty].
type Conductor struct {
	id      uint16
	query   packet.Query
	adapter adapter

	installed bool
	serial    uint32
	order     packet.Order
}

// NewConductor prepares a query. The census tells it whether to start on a tree.
func NewConductor(id uint16, q network.Query, t Timing, census *routing.Census) (*Conductor, error) {
	program, err := q.Plan.Encode()
	if err != nil {
		return nil, err
	}
	o := q.Options
	onAir := packet.Query{
		Routing:     o.Routing,
		Retries:     o.Retries,
		PacketBytes: cmp.Or(o.PacketBytes, t.PacketBytes),
		Seed:        t.Seed,
		Slot:        packet.Time(t.Slot.Microseconds()),
		First:       q.FirstEpoch(),
		Last:        q.Epochs,
		Start:       packet.Time(q.Start.UnixMicro()),
		Period:      packet.Time(q.Period.Microseconds()),
		Begin:       t.Begin,
		Pace:        t.Pace,
		Program:     program,
	}
	if q.Part.Number != 0 {
		onAir.Part, onAir.Seed = int(q.Part.Number), q.Part.Seed
	}
	if q.LastEpoch() == q.FirstEpoch() {
		onAir.Last = onAir.First
	} else {
		onAir.ChildCache = int64(min(o.ChildCache, packet.MaxCacheEpochs))
		if o.Incremental && o.MaxSilence > 1 {
			onAir.MaxSilence = int64(min(o.MaxSilence, packet.MaxCacheEpochs))
		}
	}
	if _, err := new(packet.Query).Decode(onAir.Append(nil)); err != nil || q.Period%time.Microsecond != 0 {
		return nil, types.Errorf(types.InvalidParameterValue, "motes cannot follow the query's schedule or radio settings").
			WithHint("A period is a whole number of microseconds, retries is at most %d, and packet_bytes is from %d to %d.",
				network.MaxRetries, network.MinPacketBytes, network.MaxPacketBytes)
	}
	return &Conductor{id: id, query: onAir, adapter: newAdapter(o, census)}, nil
}

// Begins returns when the first wave of an epoch starts on the motes' timers.
func (k *Conductor) Begins(epoch int64) packet.Time {
	return k.query.Begin + packet.Time(epoch-k.query.First)*k.query.Pace
}

// Lead sends down whatever the motes need for a wave, which is often nothing.
// For wave 0, call it no later than Begins. A later wave starts at c.Now.
func (k *Conductor) Lead(c *mote.Context, base *mote.Duty, w network.Wave) error {
	if w.Number < 0 || w.Number > network.MaxWaves {
		return types.Errorf(types.ProgramLimitExceeded, "an epoch cannot have more than %d waves", network.MaxWaves)
	}
	next := packet.Order{Params: slices.Clone(w.Params), Wave: uint8(w.Number), Epoch: w.Epoch, Begin: c.Now}
	news := k.adapter.amend(&next, &k.order, w.Number)
	if !k.installed {
		k.installed, k.order = true, next
		return base.Install(c, k.id, &k.query, &next)
	}
	if bytes.Equal(next.Params, k.order.Params) && (next.Delta == packet.NoDelta) == (k.order.Delta == packet.NoDelta) {
		if !news && w.Number == 0 {
			return nil
		}
		next.Age = k.order.Age + 1
	}
	k.serial, k.order = k.serial+1, next
	base.Issue(c, k.serial, &next)
	return nil
}
