package mote

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/fragment"
)

// Config is what a mote is built with. Many may share one.
type Config struct {
	// BeaconPeriod must be the same at all motes. Routes heal in about ten of them.
	BeaconPeriod packet.Time
	// AnnounceBeacons is how many beacon periods lie between announcements while
	// nothing changes. With 0, a mote announces only changes.
	AnnounceBeacons int
	// PacketBytes is the most that a packet of a beacon or an announcement carries.
	PacketBytes int
	// OverheadBytes is what the transport adds to each packet. It only counts in meters.
	OverheadBytes int

	Source fragment.Source
	// Profile describes the mote with the given id. It is asked for each announcement.
	Profile func(id uint32) packet.Profile
}

// Mote is a whole mote. Times given to it and by it are on its own clock, which
// may start anywhere but never goes back. After each step, the caller sends and
// clears the context's Out.
type Mote struct {
	id      uint32
	config  *Config
	router  routing.Router
	herald  herald
	duties  []*post // by rising query id
	boot    uint64  // of the base station whose queries those are
	started packet.Time
	// amnesia is when the mote last had no memory of its queries.
	amnesia    packet.Time
	nextBeacon packet.Time
	meter      packet.Meter
	fanout     int
}

// post is a duty with its meter.
type post struct {
	Duty
	meter packet.QueryMeter
	// idle counts the beacon periods since the duty was last active.
	idle        int
	meteredTill int64 // the epoch that meter.LastPayloadBytes belongs to
}

// MaxQueries bounds the queries that a mote runs or remembers.
const MaxQueries = 4096

// New returns a mote that starts now with the given router, and sends its first beacon at once.
func New(id uint32, router routing.Router, config *Config, now packet.Time) *Mote {
	m := &Mote{id: id, config: config, router: router, boot: router.Boot(), started: now, amnesia: now, nextBeacon: now, fanout: 1}
	if route := m.router.Route(); route.Joined && !route.IsBase() {
		m.herald.assumeKnown(route)
	}
	return m
}

// Route returns the mote's route, which the next step may change.
func (m *Mote) Route() *routing.Route { return m.router.Route() }

// Offset returns what to add to the mote's own time to get the base station's.
func (m *Mote) Offset() packet.Time { return m.router.Offset() }

// SetFanout tells the meters how many packets the transport now sends for one broadcast.
func (m *Mote) SetFanout(copies int) { m.fanout = copies }

// Charge meters a packet that the transport has sent for its own purposes.
func (m *Mote) Charge(bytes int) {
	m.meter.PacketsSent++
	m.meter.BytesSent, m.meter.BeaconBytes = m.meter.BytesSent+int64(bytes), m.meter.BeaconBytes+int64(bytes)
}

// Reannounce makes the mote announce itself with its next beacon, because its profile has changed.
func (m *Mote) Reannounce() { m.herald.known = false }

// Boot is [routing.Router.Boot].
func (m *Mote) Boot() uint64 { return m.router.Boot() }

// Queries returns how many queries the mote is running.
func (m *Mote) Queries() int {
	n := 0
	for _, p := range m.duties {
		if p.Active() {
			n++
		}
	}
	return n
}

// WakeAt returns when to call Wake.
func (m *Mote) WakeAt() packet.Time {
	at := m.nextBeacon
	for _, p := range m.duties {
		if p.Active() {
			at = min(at, p.WakeAt()-m.Offset())
		}
	}
	return at
}

// Wake does what is due. At the base station it stops after a duty that leaves a
// [Yield] in the context, and WakeAt then tells whether more is due.
func (m *Mote) Wake(c *Context, now packet.Time) {
	if now >= m.nextBeacon {
		m.beat(c, now)
	}
	for _, p := range m.duties {
		for p.WakeAt() <= now+m.Offset() {
			if m.perform(c, now, p, func() { p.Wake(c) }); c.Yield != nil {
				return
			}
		}
	}
}

// Receive takes a packet. It ignores one that is malformed, and reports whether it had any use for it.
func (m *Mote) Receive(c *Context, now packet.Time, bytes []byte) bool {
	var h packet.Header
	part, err := h.Decode(bytes)
	if err != nil || h.From == m.id || !h.Broadcast && (!h.Addressed || h.To != m.id) {
		return false
	}
	size := int64(len(bytes) + m.config.OverheadBytes)
	switch h.Kind {
	case packet.KindBeacon:
		if c.beacon.Decode(part) != nil {
			return false
		}
		m.router.Hear(h.From, &c.beacon, now)
	case packet.KindAnnouncement:
		first := len(c.Out.Packets)
		m.relay(c, &h, part)
		m.meter.BeaconBytes += m.meterSent(c, first).BytesSent
	default:
		p, heard := m.post(h.Query), false
		if p != nil {
			m.perform(c, now, p, func() { heard = p.Receive(c, &h, part) })
		}
		if !heard {
			return false
		}
		p.meter.BytesReceived += size
	}
	m.meter.BytesReceived, m.meter.PacketsReceived = m.meter.BytesReceived+size, m.meter.PacketsReceived+1
	return true
}

// Act lets the base station's own logic step the duty of a query. It reports
// false if the mote has no room for another query.
func (m *Mote) Act(c *Context, now packet.Time, query uint16, step func(*Duty)) bool {
	p := m.post(query)
	if p != nil {
		m.perform(c, now, p, func() { step(&p.Duty) })
	}
	return p != nil
}

// post finds or makes the duty of a query, or returns nil if there is no room.
func (m *Mote) post(query uint16) *post {
	find := func() (int, bool) {
		return slices.BinarySearchFunc(m.duties, query, func(p *post, id uint16) int { return cmp.Compare(p.meter.Query, id) })
	}
	i, found := find()
	if found {
		return m.duties[i]
	}
	if len(m.duties) >= MaxQueries {
		if m.duties = slices.DeleteFunc(m.duties, func(p *post) bool { return !p.Active() }); len(m.duties) >= MaxQueries {
			return nil
		}
		i, _ = find()
	}
	m.duties = slices.Insert(m.duties, i, &post{meter: packet.QueryMeter{Query: query}})
	return m.duties[i]
}

// perform runs a step of a duty, and meters it.
func (m *Mote) perform(c *Context, now packet.Time, p *post, step func()) {
	c.ID, c.Route, c.Source = m.id, m.router.Route(), m.config.Source
	c.Now, c.Since = now+m.Offset(), m.amnesia+m.Offset()
	c.Listened, c.PayloadBytes = 0, 0
	first := len(c.Out.Packets)
	step()
	sent, q := m.meterSent(c, first), &p.meter
	if p.Active() && p.meteredTill != p.epoch && c.PayloadBytes > 0 {
		p.meteredTill, q.LastPayloadBytes = p.epoch, 0
	}
	q.BytesSent, q.PacketsSent = q.BytesSent+sent.BytesSent, q.PacketsSent+sent.PacketsSent
	q.PayloadBytes, q.LastPayloadBytes = q.PayloadBytes+int64(c.PayloadBytes), q.LastPayloadBytes+int64(c.PayloadBytes)
	q.Listened, m.meter.Listened = q.Listened+c.Listened, m.meter.Listened+c.Listened
}

// meterSent counts the packets in the outbox from the given one on, and returns their totals.
func (m *Mote) meterSent(c *Context, first int) packet.Meter {
	var sent packet.Meter
	for _, p := range c.Out.Packets[first:] {
		copies := int64(1)
		if p.Broadcast {
			copies = int64(m.fanout)
		}
		sent.PacketsSent += copies
		sent.BytesSent += copies * int64(p.end-p.start+m.config.OverheadBytes)
	}
	m.meter.BytesSent, m.meter.PacketsSent = m.meter.BytesSent+sent.BytesSent, m.meter.PacketsSent+sent.PacketsSent
	return sent
}

// beat is one beacon period's work. Queries are leases: they go with the base station that gave them.
func (m *Mote) beat(c *Context, now packet.Time) {
	m.nextBeacon = max(m.nextBeacon+m.config.BeaconPeriod, now+m.config.BeaconPeriod/2)
	m.router.Tick(now, &c.beacon, HearsPerBeacon(m.config.PacketBytes))
	if boot := m.router.Boot(); boot != m.boot {
		if m.boot != 0 {
			m.amnesia = now
		}
		m.boot, m.duties, m.herald.known = boot, nil, false
	}
	m.duties = slices.DeleteFunc(m.duties, func(p *post) bool {
		if p.idle++; p.Active() {
			p.idle = 0
		}
		return p.idle > routing.LeaseBeacons
	})
	first := len(c.Out.Packets)
	c.scratch = c.beacon.Append(c.scratch[:0])
	c.Out.put(&packet.Header{Kind: packet.KindBeacon, From: m.id, Broadcast: true}, c.scratch)
	if m.herald.due(m.Route(), m.config.AnnounceBeacons) {
		m.announce(c, now)
	}
	m.meter.BeaconBytes += m.meterSent(c, first).BytesSent
}

// HearsPerBeacon returns how many neighbours a beacon lists, for it to fit a packet as a rule.
func HearsPerBeacon(packetBytes int) int { return max((packetBytes-40)/4, 4) }
