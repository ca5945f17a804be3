package packet

import (
	"encoding/binary"

	"github.com/rootward/rootward/network"
)

// The limits on a [Query], which keep its arithmetic from overflowing.
const (
	MaxSlot        Time = 60_000_000
	MaxCacheEpochs      = 1 << 20
	maxTime             = 1 << 61
)

// Query is what motes must know to take part in a query. It never changes.
type Query struct {
	Routing     network.Routing
	Retries     int
	PacketBytes int
	ChildCache  int64 // epochs
	MaxSilence  int64 // epochs; 0 if the query is not incremental
	Seed        uint64
	Part        int // the network's number among several that answer together, or 0
	Slot        Time

	// There are epochs from First to Last, or without end if Last is 0.
	First, Last int64
	// The first epoch samples the instant Start, and the others follow at Period.
	Start, Period Time
	// The first epoch is gathered at Begin, and the others follow at Pace.
	Begin, Pace Time

	Program []byte // a plan's mote part
}

// Append appends the encoded query to dst.
func (q *Query) Append(dst []byte) []byte {
	dst = appendNaturals(dst, int(q.Routing), q.Retries, q.PacketBytes, q.Part)
	dst = appendNaturals(dst, q.ChildCache, q.MaxSilence, q.First, q.Last)
	dst = appendNaturals(dst, q.Seed)
	dst = appendNaturals(dst, q.Slot, q.Period, q.Pace)
	dst = binary.AppendVarint(binary.AppendVarint(dst, int64(q.Start)), int64(q.Begin))
	return appendBytes(dst, q.Program)
}

// Decode reads a query from the front of a message, and returns the [Order] that follows it.
func (q *Query) Decode(message []byte) (order []byte, err error) {
	r := reader{src: message}
	*q = Query{
		Routing:     network.Routing(r.upTo(uint64(network.Collect))),
		Retries:     int(r.upTo(network.MaxRetries)),
		PacketBytes: int(r.upTo(network.MaxPacketBytes)),
		Part:        int(r.upTo(network.MaxParts)),
		ChildCache:  int64(r.upTo(MaxCacheEpochs)),
		MaxSilence:  int64(r.upTo(MaxCacheEpochs)),
		First:       int64(r.upTo(maxTime)),
		Last:        r.natural(),
		Seed:        r.uint64(),
		Slot:        Time(r.upTo(uint64(MaxSlot))),
		Period:      Time(r.upTo(maxTime)),
		Pace:        Time(r.upTo(maxTime)),
		Start:       r.instant(),
		Begin:       r.instant(),
		Program:     r.bytes(),
	}
	r.require(q.PacketBytes >= network.MinPacketBytes && q.First > 0 && q.Slot > 0 && q.Pace > 0)
	return r.rest()
}

func (r *reader) instant() Time {
	t := r.signed()
	r.require(t > -maxTime && t < maxTime)
	return Time(t)
}

// Delta says how an order chooses the motes that use multipath.
type Delta uint8

// The ways to choose the delta.
const (
	// NoDelta leaves every mote on the tree.
	NoDelta Delta = iota
	// DeltaByDepth takes the motes whose depth is at most Extent.
	DeltaByDepth
	// DeltaByLoss takes the children of each mote in the delta that misses more
	// than Extent parts in [LossScale] of its subtree.
	DeltaByLoss
)

// LossScale is the Extent that stands for a whole subtree.
const LossScale = 10_000

// Order is what changes while a query runs. Each replaces the last, and
// [Header.Serial] numbers them.
type Order struct {
	// Age is how many orders ago Params last changed, or a delta came or went.
	// Reports that follow an older order than that cannot be merged.
	Age uint32
	// Resend tells the sender's children that it has forgotten their reports.
	Resend bool

	Delta  Delta
	Extent uint32
	// Open puts the sender's children in the delta, under [DeltaByLoss].
	Open bool

	// Wave, unless 0, starts a further wave of Epoch at Begin.
	Wave  uint8
	Epoch int64
	Begin Time

	Params []byte
}

const (
	orderDelta  = 3
	orderOpen   = 4
	orderResend = 8
	orderWave   = 16
	orderAged   = 32
)

// Append appends the encoded order to dst.
func (o *Order) Append(dst []byte) []byte {
	dst = append(dst, byte(o.Delta)|flag(o.Open, orderOpen)|flag(o.Resend, orderResend)|
		flag(o.Wave != 0, orderWave)|flag(o.Age != 0, orderAged))
	if o.Age != 0 {
		dst = appendUint32(dst, o.Age)
	}
	if o.Delta != NoDelta {
		dst = appendUint32(dst, o.Extent)
	}
	if o.Wave != 0 {
		dst = binary.AppendVarint(appendNaturals(append(dst, o.Wave), o.Epoch), int64(o.Begin))
	}
	return append(dst, o.Params...)
}

// Decode reads an order.
func (o *Order) Decode(message []byte) (err error) {
	r := reader{src: message}
	flags := r.byte()
	*o = Order{Delta: Delta(flags & orderDelta), Open: flags&orderOpen != 0, Resend: flags&orderResend != 0}
	r.require(flags < 2*orderAged && o.Delta <= DeltaByLoss)
	if flags&orderAged != 0 {
		o.Age = r.uint32()
	}
	if o.Delta != NoDelta {
		o.Extent = r.uint32()
	}
	if flags&orderWave != 0 {
		o.Wave, o.Epoch, o.Begin = r.byte(), r.natural(), r.instant()
		r.require(o.Wave != 0)
	}
	o.Params, err = r.rest()
	return err
}
