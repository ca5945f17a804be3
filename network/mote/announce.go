package mote

import (
	"slices"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
)

// Announced is an announcement that has reached the base station.
type Announced struct {
	ID uint32
	packet.Announcement
}

// herald times a mote's announcements, and passes on those of others.
type herald struct {
	// known is set once the following have been announced.
	known         bool
	parent, depth uint32
	up            packet.Quality
	// steady counts the beacon periods since they changed.
	steady int
	serial uint32

	// relayed holds the latest packets passed on, to drop their repeats.
	relayed [4]relayedPacket
	// arriving holds announcements in parts, by origin, at the base station.
	arriving map[uint32]*arrivingAnnouncement
}

type relayedPacket struct{ origin, serial, part uint32 }

type arrivingAnnouncement struct {
	packet.Assembly
	serial uint32
}

const (
	// A change is announced at once, and again after these numbers of beacon
	// periods, since routes that change often lose announcements.
	firstEcho, lastEcho = 3, 10
	// notableQuality is the change in the link to the parent that is worth announcing.
	notableQuality = 48
)

// assumeKnown starts from a route that was announced long ago.
func (h *herald) assumeKnown(route *routing.Route) {
	h.known, h.parent, h.depth, h.up, h.steady = true, route.Parent, route.Depth, route.Up, lastEcho
}

// due reports, once in each beacon period, whether to announce.
func (h *herald) due(route *routing.Route, everyBeacons int) bool {
	if !route.Joined {
		h.known = false
		return false
	}
	drift := max(h.up, route.Up) - min(h.up, route.Up)
	if !h.known || h.parent != route.Parent || h.depth != route.Depth || drift > notableQuality || drift > 0 && route.Up == packet.Perfect {
		h.assumeKnown(route)
		h.steady = 0
		return true
	}
	h.steady++
	return h.steady == firstEcho || h.steady == lastEcho || everyBeacons > 0 && h.steady%everyBeacons == 0
}

func (m *Mote) announce(c *Context, now packet.Time) {
	route := m.Route()
	a := packet.Announcement{
		Parent: route.Parent, Depth: route.Depth, Up: route.Up, Profile: m.config.Profile(m.id), Hears: m.router.Hears(), Meter: m.meter,
	}
	a.Meter.Uptime = now - m.started
	for _, p := range m.duties {
		a.Multipath = a.Multipath || p.Multipath()
		// A query that has ended is listed for a few more announcements.
		if p.meter.BytesSent > 0 && p.idle <= 3*m.config.AnnounceBeacons {
			a.Queries = append(a.Queries, p.meter)
		}
	}
	if route.IsBase() {
		c.Announced = append(c.Announced, Announced{m.id, a})
		return
	}
	m.herald.serial++
	h := packet.Header{Kind: packet.KindAnnouncement, From: m.id, Addressed: true, To: route.Parent, Origin: m.id, Serial: m.herald.serial}
	c.scratch = a.Append(c.scratch[:0])
	c.Out.putMessage(h, c.scratch, m.config.PacketBytes, routing.Repeats(route.Up))
}

// relay passes a packet of an announcement one hop on.
func (m *Mote) relay(c *Context, h *packet.Header, part []byte) {
	route, relayed := m.Route(), &m.herald.relayed
	this := relayedPacket{h.Origin, h.Serial, h.Part}
	if !route.Joined || h.Origin == m.id || h.Hops > 2*route.Network.Height+8 || slices.Contains(relayed[:], this) {
		return
	}
	copy(relayed[1:], relayed[:])
	relayed[0] = this
	if route.IsBase() {
		m.herald.assemble(c, h, part)
		return
	}
	h.From, h.To, h.Hops = m.id, route.Parent, h.Hops+1
	for range routing.Repeats(route.Up) {
		c.Out.put(h, part)
	}
}

func (h *herald) assemble(c *Context, header *packet.Header, part []byte) {
	if header.LastPart > 0 {
		arriving := h.arriving[header.Origin]
		if arriving == nil || arriving.serial != header.Serial {
			if arriving = (&arrivingAnnouncement{serial: header.Serial}); h.arriving == nil {
				h.arriving = map[uint32]*arrivingAnnouncement{}
			}
			arriving.Reset(header)
			h.arriving[header.Origin] = arriving
		}
		if _, completed := arriving.Add(header, part); !completed {
			return
		}
		delete(h.arriving, header.Origin)
		part = arriving.Message()
	}
	announced := Announced{ID: header.Origin}
	if announced.Decode(part) == nil {
		c.Announced = append(c.Announced, announced)
	}
}
