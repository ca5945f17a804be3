package devices

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv/testprocess"
)

// tap is a bad link. It passes datagrams between a mote and whoever else speaks to it, and records the first ten of each size.
type tap struct {
	conn *net.UDPConn
	mote netip.AddrPort

	mu       sync.Mutex
	server   netip.AddrPort
	recorded [][]byte
	bySize   map[int]int
}

func newTap(t *testing.T, mote *process) *tap {
	t.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	p := &tap{conn: conn, mote: netip.MustParseAddrPort(mote.address()), bySize: map[int]int{}}
	go p.relay()
	return p
}

func (p *tap) relay() {
	for buffer := make([]byte, 1<<16); ; {
		size, from, err := p.conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return
		}
		p.mu.Lock()
		to := p.server
		if from != p.mote {
			p.server, to = from, p.mote
		}
		if p.bySize[size]++; p.bySize[size] <= 10 {
			p.recorded = append(p.recorded, slices.Clone(buffer[:size]))
		}
		p.mu.Unlock()
		_, _ = p.conn.WriteToUDPAddrPort(buffer[:size], to) // a link may lose it
	}
}

func (p *tap) recording() [][]byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.recorded)
}

// play sends both ends each datagram again: as it was, cut short, with a bit changed, and as noise.
func (p *tap) play(r *rand.Rand, datagrams [][]byte) {
	p.mu.Lock()
	ends := []netip.AddrPort{p.mote, p.server}
	p.mu.Unlock()
	for _, datagram := range datagrams {
		flipped, noise := slices.Clone(datagram), make([]byte, r.IntN(1<<r.IntN(16)))
		flipped[r.IntN(len(flipped))] ^= 1 << r.IntN(8)
		for i := range noise {
			noise[i] = byte(r.Uint32())
		}
		for _, bad := range [][]byte{datagram, datagram[:r.IntN(len(datagram))], flipped, noise} {
			for _, to := range ends {
				_, _ = p.conn.WriteToUDPAddrPort(bad, to) // the logs show what has arrived
			}
		}
		time.Sleep(2 * time.Millisecond)
	}
}

func TestBadPacketsChangeNoAnswer(t *testing.T) {
	t.Parallel()
	const period = 400 * time.Millisecond
	r, l := rand.New(rand.NewPCG(1, 0)), newLab(t, 100*time.Millisecond)
	near := l.mote(1, "--sensor", constant(t, 2))
	far := l.mote(2, "--sensor", constant(t, 4), "--peer", near.address())
	link := newTap(t, near)
	s := l.serve(2, "--peer", link.conn.LocalAddr().String())
	_, address, _ := strings.Cut(strings.Split(s.Banner, ";")[0], "on UDP ")
	stranger := newLab(t, 100*time.Millisecond).mote(3, "--sensor", constant(t, 8), "--label", "stranger=1", "--peer", address, "--peer", far.address())

	// The watcher checks every epoch. The recording holds a query's stop, which must end no other.
	testprocess.Rows(t, s.conn, "SELECT sum(v) FROM sensors SAMPLE PERIOD 400ms FOR 2")
	w := s.watch(2, "auto", period)
	w.await(all(2))
	recording, before := link.recording(), len(w.seen())
	eventually(t, "a whole epoch after eight of bad packets", func() bool {
		link.play(r, recording)
		time.Sleep(period / 2)
		sums := w.seen()[before:]
		return len(sums) > 8 && slices.Contains(sums[8:], all(2))
	})
	for _, reason := range []string{"already received", "sealed with another key", "not a datagram"} {
		near.awaitLog(reason)
		eventually(t, "the server to log "+reason, func() bool { return strings.Contains(s.Log(), reason) })
	}
	s.await("SELECT array_agg(nodeid ORDER BY nodeid) FROM motes", "{0,1,2}")
	if log := stranger.log(); strings.Contains(log, "joined") {
		t.Errorf("a mote with another key has joined:\n%s", log)
	}

	// The recording does not bring the motes back to a server that has restarted.
	w.stop()
	near.kill()
	_ = s.Signal(syscall.SIGKILL) // it reports the kill
	recording = link.recording()
	s = l.serve(0, "--peer", link.conn.LocalAddr().String())
	eventually(t, "the recording to reach the server", func() bool {
		link.play(r, recording)
		return strings.Contains(s.Log(), "dropped a datagram")
	})
	link.play(r, recording)
	s.await("SELECT last_heard > '"+testprocess.Rows(t, s.conn, "SELECT now()")[0]+"' FROM motes", "t")
	if rows := testprocess.Rows(t, s.conn, "SELECT count(*), sum(packets_received) FROM motes"); rows[0] != "1|0" {
		t.Errorf("motes and packets taken: %s", rows[0])
	}
}
