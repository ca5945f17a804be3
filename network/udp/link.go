package udp

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/rootward/rootward/network/packet"
)

const (
	// A neighbour may move to another address after quietBeacons of silence at
	// its own, and is forgotten after forgetBeacons.
	quietBeacons  = 4
	forgetBeacons = 64
	// maxSessions bounds the neighbours, and also the open challenges.
	maxSessions = 4096
)

// link is a node's dealings with its neighbours: who they are, where, and which
// of their datagrams are new. It does no I/O.
type link struct {
	*sealer
	id           uint32
	beaconPeriod packet.Time
	complaints   *complaints

	neighbours map[session]*neighbour
	byID       map[uint32]*neighbour // those that the mote may use
	challenges map[session]challenge
}

// neighbour is a session that has answered a challenge.
type neighbour struct {
	id      uint32
	session session
	// succeeds is the session that had this id before.
	succeeds session
	// address is where the answer came from. Nothing else changes it, since anyone can send on a datagram.
	address netip.AddrPort
	window  window
	// heard is when it last spoke from that address, and inGroup until when it counts as reached by multicast.
	heard, inGroup packet.Time
}

type challenge struct {
	number uint64
	made   packet.Time
}

// arrival is a datagram as it came.
type arrival struct {
	datagram  []byte
	from      netip.AddrPort
	multicast bool
}

func newLink(key Key, id uint32, beaconPeriod packet.Time, c *complaints) *link {
	return &link{
		sealer: newSealer(key), id: id, beaconPeriod: beaconPeriod, complaints: c,
		neighbours: map[session]*neighbour{}, byID: map[uint32]*neighbour{}, challenges: map[session]challenge{},
	}
}

// receive returns the packet for the mote, and the datagram to send back. Either may be nil.
func (l *link) receive(now packet.Time, a arrival) (body, reply []byte, err error) {
	e, err := l.open(a.datagram)
	if err != nil || e.session == l.session {
		return nil, nil, err
	}
	n := l.neighbours[e.session]
	if n != nil {
		if !n.window.take(e.counter) {
			return nil, nil, errRepeated
		}
		if a.from == n.address {
			n.heard = now
		}
		if a.multicast {
			n.inGroup = now + forgetBeacons*l.beaconPeriod
		}
	}

	answer := hello{ID: l.id, BeaconMillis: l.beaconMillis()}
	switch e.form {
	case formHello:
		h, ok := decodeHello(e.body)
		if !ok {
			return nil, nil, errForeign
		}
		if c, open := l.challenges[e.session]; open && h.Echo == c.number {
			n = l.admit(now, &e, h, a.from)
		}
		answer.Echo = h.Challenge
	case formPacket:
		if n != nil && l.byID[n.id] == n {
			body = e.body
		}
	default:
		return nil, nil, errForeign
	}
	if n == nil || now-n.heard > quietBeacons*l.beaconPeriod && a.from != n.address {
		answer.Challenge = l.challenge(now, e.session)
	}
	if answer.Challenge != 0 || answer.Echo != 0 {
		reply = l.seal(nil, formHello, answer.encode())
	}
	return body, reply, nil
}

func (l *link) beaconMillis() uint32 { return uint32(l.beaconPeriod.Duration().Milliseconds()) }

// challenge returns the number that a session has to echo.
func (l *link) challenge(now packet.Time, s session) uint64 {
	if c, open := l.challenges[s]; open {
		return c.number
	}
	for other := range l.challenges {
		if len(l.challenges) < maxSessions {
			break
		}
		delete(l.challenges, other)
	}
	l.challenges[s] = challenge{random(), now}
	return l.challenges[s].number
}

// admit makes a neighbour of a session that has answered. Whatever it sent before stays refused.
func (l *link) admit(now packet.Time, e *envelope, h hello, from netip.AddrPort) *neighbour {
	delete(l.challenges, e.session)
	if n := l.neighbours[e.session]; n != nil {
		n.address, n.heard = from, now
		return n
	}
	n := &neighbour{id: h.ID, session: e.session, address: from, window: windowAfter(e.counter), heard: now}
	if len(l.neighbours) >= maxSessions {
		l.complaints.warn("there are too many neighbours to take another", "id", h.ID, "address", from)
		return n
	}
	l.neighbours[e.session] = n
	switch old := l.byID[h.ID]; {
	case h.ID == l.id:
		l.complaints.warn("a neighbour has this mote's id, and is ignored; give each its own", "id", h.ID, "address", from)
	case h.BeaconMillis != l.beaconMillis():
		l.complaints.warn("a neighbour has another --beacon-period, and is ignored; give all the same",
			"id", h.ID, "address", from, "its", time.Duration(h.BeaconMillis)*time.Millisecond, "ours", l.beaconPeriod.Duration())
	case old != nil:
		if old.succeeds == e.session {
			l.complaints.warn("two neighbours have the same id; give each its own", "id", h.ID, "address", from, "other", old.address)
		}
		delete(l.neighbours, old.session)
		n.succeeds = old.session
		fallthrough
	default:
		l.byID[h.ID] = n
		l.complaints.log.Debug("met a neighbour", "id", h.ID, "address", from)
	}
	return n
}

// expire forgets neighbours that have gone, and challenges that nobody answered.
func (l *link) expire(now packet.Time) {
	gone := func(n *neighbour) bool { return now-n.heard > forgetBeacons*l.beaconPeriod }
	maps.DeleteFunc(l.neighbours, func(_ session, n *neighbour) bool { return gone(n) })
	maps.DeleteFunc(l.byID, func(_ uint32, n *neighbour) bool { return gone(n) })
	maps.DeleteFunc(l.challenges, func(_ session, c challenge) bool { return now-c.made > quietBeacons*l.beaconPeriod })
}

// audience returns where a broadcast goes: to the configured addresses, and to
// every neighbour that those do not reach.
func (l *link) audience(now packet.Time, configured []netip.AddrPort) []netip.AddrPort {
	all := slices.Clone(configured)
	for _, n := range l.byID {
		if now >= n.inGroup {
			all = append(all, n.address)
		}
	}
	slices.SortFunc(all, netip.AddrPort.Compare)
	return slices.Compact(all)
}
