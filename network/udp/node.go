package udp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
)

// Config sets up a mote or a base station.
type Config struct {
	ID     uint32
	Listen string
	// Peers are neighbours' addresses. It is enough for one of two to name the other.
	Peers []string
	// Multicast names the interfaces on which to find neighbours.
	Multicast []string
	Key       Key
	// BeaconPeriod is the same throughout a network. 0 stands for half a second.
	BeaconPeriod time.Duration
	Log          *slog.Logger
}

const (
	defaultBeaconPeriod = 500 * time.Millisecond
	// packetBytes leaves room in an Ethernet frame for all headers, and for those of a tunnel.
	packetBytes     = 1200
	announceBeacons = 6
	// A peer's name is looked up again after so many beacons: soon if that failed.
	retryBeacons, resolveBeacons = 4, 60
)

// machine is a mote or a base station.
type machine interface {
	WakeAt() packet.Time
	Wake(now packet.Time)
	Receive(now packet.Time, bytes []byte)
	Out() *mote.Outbox
	SetFanout(copies int)
	Charge(bytes int)
}

// role is what a node is for. Its methods are called with the node locked.
type role interface {
	// reset returns a machine that starts now: at first, and after a panic.
	reset(now packet.Time) machine
	// stepped follows every step of the machine.
	stepped(now packet.Time)
}

// node steps a machine against sockets and a clock.
type node struct {
	sockets *sockets
	clock   func() packet.Time
	role    role
	stop    context.CancelFunc
	working sync.WaitGroup

	mu         sync.Mutex
	closed     bool
	machine    machine
	link       *link
	complaints *complaints
	peers      []netip.AddrPort // those not yet found are zero
	audience   []netip.AddrPort
	reviewAt   packet.Time // when to work out the audience again
	timer      *time.Timer
	room       []byte
}

// newNode opens the sockets. Nothing happens until start.
func newNode(c Config, clock func() packet.Time) (*node, error) {
	period := cmp.Or(c.BeaconPeriod, defaultBeaconPeriod)
	if period < 10*time.Millisecond || period > 10*time.Minute {
		return nil, fmt.Errorf("--beacon-period must be from 10ms to 10m, not %s", period)
	}
	for _, peer := range c.Peers {
		if host, port, err := splitAddress(peer); err != nil {
			return nil, fmt.Errorf("--peer: %w", err)
		} else if host == "" || port == 0 {
			return nil, fmt.Errorf("--peer: %q needs a host and a port, such as 192.168.1.20:%d", peer, DefaultPort)
		}
	}
	sockets, err := listen(c.Listen, c.Multicast)
	if err != nil {
		return nil, err
	}
	n := &node{sockets: sockets, clock: clock, complaints: newComplaints(c.Log), peers: make([]netip.AddrPort, len(c.Peers))}
	n.link = newLink(c.Key, c.ID, packet.Time(period.Microseconds()), n.complaints)
	return n, nil
}

func (n *node) moteConfig() mote.Config {
	return mote.Config{BeaconPeriod: n.link.beaconPeriod, AnnounceBeacons: announceBeacons, PacketBytes: packetBytes, OverheadBytes: OverheadBytes}
}

func (n *node) beacons(count int) time.Duration {
	return time.Duration(count) * n.link.beaconPeriod.Duration()
}

func (n *node) start(r role, peers []string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.role, n.machine = r, r.reset(n.clock())
	n.timer = time.AfterFunc(0, func() { n.step(func(now packet.Time) { n.machine.Wake(now) }) })
	var ctx context.Context
	ctx, n.stop = context.WithCancel(context.Background())
	for i, peer := range peers {
		n.working.Go(func() { n.follow(ctx, i, peer) })
	}
	for _, conn := range append(n.sockets.joined, n.sockets.own) {
		n.working.Go(func() { n.read(conn) })
	}
}

// close returns when the node has stopped.
func (n *node) close() {
	n.mu.Lock()
	n.closed = true
	n.timer.Stop()
	n.mu.Unlock()
	n.stop()
	n.sockets.close()
	n.working.Wait()
}

// follow keeps a peer's address up to date. A device may well start before its name server.
func (n *node) follow(ctx context.Context, i int, peer string) {
	for {
		address, err := n.sockets.resolve(ctx, peer)
		if ctx.Err() != nil {
			return
		}
		wait := resolveBeacons
		n.step(func(packet.Time) {
			if err != nil {
				wait = retryBeacons
				n.complaints.warn("cannot find a peer, and will try again", "peer", peer, "error", err)
				return
			}
			n.peers[i], n.reviewAt = address, 0
		})
		select {
		case <-ctx.Done():
			return
		case <-time.After(n.beacons(wait)):
		}
	}
}

func (n *node) read(conn *net.UDPConn) {
	buffer := make([]byte, 1<<16)
	for {
		size, from, err := conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err == nil {
			n.step(func(now packet.Time) { n.receive(now, arrival{buffer[:size], unmapped(from), conn != n.sockets.own}) })
		}
	}
}

func (n *node) receive(now packet.Time, a arrival) {
	body, reply, err := n.link.receive(now, a)
	// With multicast, a neighbour that is also a peer is heard twice.
	if err != nil && (!errors.Is(err, errRepeated) || len(n.sockets.groups) == 0) {
		n.complaints.warn("dropped a datagram: "+err.Error(), "from", a.from)
	}
	if reply != nil {
		n.send(reply, a.from)
		n.machine.Charge(len(reply))
	}
	if body != nil {
		n.machine.Receive(now, body)
	}
}

// step runs work with the node locked, and sends what comes of it. It reports false if the node is closed.
func (n *node) step(work func(now packet.Time)) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return false
	}
	now := n.clock()
	if now >= n.reviewAt {
		n.review(now)
	}
	n.guard(now, func() {
		work(now)
		n.flush()
		n.role.stepped(now)
	})
	n.timer.Reset((n.machine.WakeAt() - n.clock()).Duration())
	return true
}

// guard restarts a machine that panics, as a watchdog would.
func (n *node) guard(now packet.Time, work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			n.complaints.log.Error("internal error; the mote starts afresh", "cause", cause, "stack", string(debug.Stack()))
			n.machine, n.reviewAt = n.role.reset(now), 0
		}
	}()
	work()
}

func (n *node) review(now packet.Time) {
	n.link.expire(now)
	configured := slices.DeleteFunc(slices.Concat(n.peers, n.sockets.groups), func(a netip.AddrPort) bool { return !a.IsValid() })
	n.audience, n.reviewAt = n.link.audience(now, configured), now+n.link.beaconPeriod/2
	n.machine.SetFanout(len(n.audience))
}

func (n *node) flush() {
	out := n.machine.Out()
	for _, p := range out.Packets {
		n.room = n.link.seal(n.room, formPacket, out.Bytes(p))
		if p.Broadcast {
			for _, address := range n.audience {
				n.send(n.room, address)
			}
		} else if to := n.link.byID[p.To]; to != nil {
			n.send(n.room, to.address)
		}
	}
	out.Reset()
}

func (n *node) send(datagram []byte, to netip.AddrPort) {
	if err := n.sockets.send(datagram, to); err != nil {
		n.complaints.warn("cannot send", "to", to, "error", err)
	}
}
