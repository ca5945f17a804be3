// Package mote is the behaviour of one mote, as a state machine without I/O,
// goroutines or a clock. It takes the time and an event, and gives back packets
// to send and when to wake it.
//
// A [Mote] is a router with one [Duty] for each query. A device steps a Mote.
// The simulator steps the same two halves apart, so that every query has a
// timeline of its own. docs/protocol.md describes what they do.
//
// It is not a public API.
package mote

import (
	"math"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/sketch/tally"
)

// Never is the time at which to wake something that waits only for packets.
const Never packet.Time = math.MaxInt64

// Context is the mote around a [Duty] while it takes a step, with the memory
// that a step works in. One goroutine may use it for any number of motes in turn.
type Context struct {
	ID     uint32
	Now    packet.Time // on the base station's clock
	Route  *routing.Route
	Source fragment.Source
	// Since is when the mote last lost its memory.
	Since packet.Time

	// Steps add to the following, and the caller takes from them.
	Out          Outbox
	Listened     packet.Time
	PayloadBytes int
	Yield        *Yield      // at the base station, when a wave is over
	Announced    []Announced // at the base station
	Oversized    bool        // a report was too large to send

	task      fragment.Task
	report    packet.Report
	beacon    packet.Beacon
	scratch   []byte
	lastQuery *query
	lastOrder *order
}

// Yield is what one wave brought to the base station.
type Yield struct {
	Query    uint16
	Epoch    int64
	Wave     uint8
	Seed     uint64
	Partials []fragment.Partial
	// ByTree counts the motes that arrived along the tree.
	ByTree float64
	// Counter counts all that arrived, or is nil if none came by multipath. It
	// has the id of each mote in the delta, and of each tributary's root with its size.
	Counter *tally.Counter
}

// Outgoing is a packet that waits in an [Outbox].
type Outgoing struct {
	// To is the only mote that need get it, unless Broadcast is set.
	To         uint32
	Broadcast  bool
	start, end int
}

// Outbox holds packets to send, in order.
type Outbox struct {
	Packets []Outgoing
	bytes   []byte
}

// Bytes returns one of the packets. It is valid until Reset.
func (o *Outbox) Bytes(p Outgoing) []byte { return o.bytes[p.start:p.end:p.end] }

// Reset empties the outbox, and keeps its memory.
func (o *Outbox) Reset() { o.Packets, o.bytes = o.Packets[:0], o.bytes[:0] }

func (o *Outbox) put(h *packet.Header, part []byte) {
	start := len(o.bytes)
	o.bytes = append(h.Append(o.bytes), part...)
	o.Packets = append(o.Packets, Outgoing{To: h.To, Broadcast: h.Broadcast, start: start, end: len(o.bytes)})
}

// putMessage splits a message into packets, and sends each the given number of times.
func (o *Outbox) putMessage(h packet.Header, message []byte, packetBytes, repeats int) {
	h.LastPart = packet.LastPart(len(message), packetBytes)
	for h.Part = 0; h.Part <= h.LastPart; h.Part++ {
		for range repeats {
			o.put(&h, packet.Part(message, h.Part, packetBytes))
		}
	}
}
