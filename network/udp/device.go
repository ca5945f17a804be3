package udp

import (
	"net/netip"
	"time"

	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/fragment"
)

// Sensors are what a device reads. They are safe for concurrent use, and never wait for hardware.
type Sensors interface {
	fragment.Source
	Profile() packet.Profile
	// Revision changes when the profile's columns do.
	Revision() uint64
	// SetClock tells the network's time now, and when its base station started.
	SetClock(now, started time.Time)
}

// Device is a mote on a socket.
type Device struct {
	node    *node
	sensors Sensors

	// The node's lock guards the rest.
	mote      *deviceMote
	revision  uint64
	logged    standing
	clockSet  packet.Time
	lostSince packet.Time
}

// standing is what a device logs changes of.
type standing struct {
	joined        bool
	parent, depth uint32
	queries       int
}

// deviceMote is a mote with its own context.
type deviceMote struct {
	*mote.Mote
	context mote.Context
}

func (m *deviceMote) Wake(now packet.Time)                  { m.Mote.Wake(&m.context, now) }
func (m *deviceMote) Receive(now packet.Time, bytes []byte) { m.Mote.Receive(&m.context, now, bytes) }
func (m *deviceMote) Out() *mote.Outbox                     { return &m.context.Out }

// lonelyBeacons is how long a mote goes without a route before it says so.
const lonelyBeacons = 30

// StartDevice runs a mote until [Device.Close].
func StartDevice(c Config, sensors Sensors) (*Device, error) {
	began := time.Now()
	n, err := newNode(c, func() packet.Time { return packet.Time(time.Since(began).Microseconds()) })
	if err != nil {
		return nil, err
	}
	d := &Device{node: n, sensors: sensors}
	n.start(d, c.Peers)
	return d, nil
}

// Address returns where the mote listens.
func (d *Device) Address() netip.AddrPort { return d.node.sockets.address() }

// Queries returns how many queries the mote is running.
func (d *Device) Queries() (count int) {
	d.node.step(func(packet.Time) { count = d.mote.Queries() })
	return count
}

// Close stops the mote.
func (d *Device) Close() { d.node.close() }

func (d *Device) reset(now packet.Time) machine {
	config, id := d.node.moteConfig(), d.node.link.id
	config.Source, config.Profile = d.sensors, func(uint32) packet.Profile { return d.sensors.Profile() }
	d.mote = &deviceMote{Mote: mote.New(id, routing.NewRouter(id), &config, now)}
	return d.mote
}

func (d *Device) stepped(now packet.Time) {
	if revision := d.sensors.Revision(); revision != d.revision {
		d.revision = revision
		d.mote.Reannounce()
	}
	route := d.mote.Route()
	if route.Joined && (!d.logged.joined || now-d.clockSet >= d.node.link.beaconPeriod/2) {
		d.clockSet = now
		d.sensors.SetClock(time.UnixMicro(int64(d.node.clock()+d.mote.Offset())), time.UnixMilli(int64(d.mote.Boot())))
	}
	if d.mote.context.Oversized {
		d.mote.context.Oversized = false
		d.node.complaints.warn("a report was too large to send")
	}
	d.logChanges(now, standing{route.Joined, route.Parent, route.Depth, d.mote.Queries()})
}

func (d *Device) logChanges(now packet.Time, s standing) {
	log, was := d.node.complaints.log, d.logged
	switch d.logged = s; {
	case s.joined && !was.joined:
		log.Info("joined the network", "parent", s.parent, "depth", s.depth)
	case s.joined && s.parent != was.parent:
		log.Debug("changed parent", "parent", s.parent, "depth", s.depth)
	case !s.joined && was.joined:
		d.lostSince = now
		log.Warn("lost the route to the base station")
	case !s.joined && now-d.lostSince > lonelyBeacons*d.node.link.beaconPeriod:
		d.lostSince = now
		d.node.complaints.warn("no route to a base station; check the peers, the key and the firewall", "neighbours", len(d.node.link.byID))
	}
	if s.queries != was.queries {
		log.Debug("queries changed", "running", s.queries)
	}
}
