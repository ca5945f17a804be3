package sim

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
)

// motes are the state machines that an air connects. They take the time from air.now.
type motes interface {
	// wakeAll wakes motes that are due, and sees to what they send.
	wakeAll(due []int32)
	// receive puts any replies in the air's context. It returns when to wake
	// the mote, and whether its radio was on.
	receive(mote int32, bytes []byte) (wakeAt packet.Time, heard bool)
}

// meter is what one mote's radio has done.
type meter struct {
	bytesSent, bytesReceived     int64
	packetsSent, packetsReceived int64
	listened                     packet.Time
}

func (m *meter) add(other *meter) {
	m.bytesSent += other.bytesSent
	m.bytesReceived += other.bytesReceived
	m.packetsSent += other.packetsSent
	m.packetsReceived += other.packetsReceived
	m.listened += other.listened
}

// air carries packets between motes, and wakes them. A packet arrives at once
// or never, unless the scenario delays it, and each receiver's luck is its own.
type air struct {
	*layout
	motes         motes
	context       mote.Context
	overheadBytes int64
	disorder      disorder
	tap           func(sender uint32, bytes []byte)

	weather *weather
	off     []bool // the motes that neither send nor receive, or nil
	random  rand.PCG
	now     packet.Time
	// horizon is the instant from which wake-ups are left out of the calendar.
	horizon packet.Time

	calendar calendar
	queued   []packet.Time // each mote's latest entry in the calendar
	// delayed holds the packets that the calendar lists as negative events.
	delayed     map[int32]delayedPacket
	nextDelayed int32

	senders      []int32 // of the packets in context.Out
	batch        mote.Outbox
	batchSenders []int32
	meters       []meter
	total        meter
}

type delayedPacket struct {
	receiver int32
	bytes    []byte
}

func (s *scenario) newAir(m motes) *air {
	n := len(s.layout.ids)
	return &air{
		layout: s.layout, motes: m, overheadBytes: int64(s.config.OverheadBytes), disorder: s.faults.disorder, tap: s.config.Tap,
		queued: slices.Repeat([]packet.Time{mote.Never}, n), meters: make([]meter, n), delayed: map[int32]delayedPacket{},
	}
}

func (a *air) chance(p float64) bool { return float64(a.random.Uint64()>>11) < p*(1<<53) }

func (a *air) isOff(mote int32) bool { return a.off != nil && a.off[mote] }

// claim marks the packets that a mote's step has left in the context as that mote's.
func (a *air) claim(mote int32) {
	for len(a.senders) < len(a.context.Out.Packets) {
		a.senders = append(a.senders, mote)
	}
}

func (a *air) schedule(mote int32, at packet.Time) {
	if at < a.horizon && at != a.queued[mote] {
		a.queued[mote] = at
		a.calendar.add(at, mote)
	}
}

// flush delivers the packets that have been claimed, and all that they set off.
func (a *air) flush() {
	for len(a.senders) > 0 {
		a.batch, a.context.Out = a.context.Out, a.batch
		a.batchSenders, a.senders = a.senders, a.batchSenders[:0]
		a.context.Out.Reset()
		for i, p := range a.batch.Packets {
			a.send(a.batchSenders[i], p, a.batch.Bytes(p))
		}
	}
}

func (a *air) send(sender int32, p mote.Outgoing, bytes []byte) {
	size, m := int64(len(bytes))+a.overheadBytes, &a.meters[sender]
	m.bytesSent, m.packetsSent = m.bytesSent+size, m.packetsSent+1
	a.total.bytesSent, a.total.packetsSent = a.total.bytesSent+size, a.total.packetsSent+1
	if a.tap != nil {
		a.tap(a.ids[sender], bytes)
	}
	if p.Broadcast {
		for link := a.offsets[sender]; link < a.offsets[sender+1]; link++ {
			a.cross(sender, link, bytes)
		}
	} else if link, ok := a.link(sender, p.To); ok {
		a.cross(sender, link, bytes)
	}
}

// cross takes a packet over one link, if it is lucky.
func (a *air) cross(sender, link int32, bytes []byte) {
	receiver := a.neighbours[link]
	if a.weather.lossy && !a.chance(a.weather.delivery(a.out, link, sender, receiver)) {
		return
	}
	if a.disorder == (disorder{}) {
		a.deliver(receiver, bytes)
		return
	}
	copies := 1
	if a.chance(a.disorder.repeat) {
		copies++
	}
	for range copies {
		if !a.chance(a.disorder.delay) {
			a.deliver(receiver, bytes)
			continue
		}
		a.nextDelayed = (a.nextDelayed + 1) & (1<<31 - 1)
		a.delayed[^a.nextDelayed] = delayedPacket{receiver, slices.Clone(bytes)}
		a.calendar.add(a.now+1+packet.Time(a.random.Uint64()%uint64(a.disorder.maxDelay)), ^a.nextDelayed)
	}
}

func (a *air) deliver(receiver int32, bytes []byte) {
	if a.isOff(receiver) {
		return
	}
	wakeAt, heard := a.motes.receive(receiver, bytes)
	if heard {
		size, m := int64(len(bytes))+a.overheadBytes, &a.meters[receiver]
		m.bytesReceived, m.packetsReceived = m.bytesReceived+size, m.packetsReceived+1
		a.total.bytesReceived += size
		a.claim(receiver)
		a.schedule(receiver, wakeAt)
	}
}

// runUntil takes events in order, up to the horizon or until done reports true.
func (a *air) runUntil(ctx context.Context, done func() bool) error {
	for !done() {
		b := a.calendar.next(a.horizon)
		if b == nil {
			break
		}
		a.now = max(a.now, b.at)
		a.handle(b)
		a.calendar.recycle(b)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}

func (a *air) handle(b *bucket) {
	due := b.events[:0]
	for _, event := range b.events {
		if event < 0 {
			p := a.delayed[event]
			delete(a.delayed, event)
			a.deliver(p.receiver, p.bytes)
			a.flush()
		} else if a.queued[event] == b.at {
			if a.queued[event] = mote.Never; !a.isOff(event) {
				due = append(due, event)
			}
		}
	}
	a.motes.wakeAll(due)
}
