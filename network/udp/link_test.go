package udp

import (
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rootward/rootward/network/packet"
)

const beacon packet.Time = 500_000

// logBook keeps what is logged to it.
type logBook struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBook) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBook) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (b *logBook) logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }

// end is a link at an address.
type end struct {
	*link
	address netip.AddrPort
	log     logBook
}

func port(number uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), number)
}

func newEnd(key Key, id uint32) *end {
	e := &end{address: port(7000 + uint16(id))}
	e.link = newLink(key, id, beacon, newComplaints(e.log.logger()))
	return e
}

func (e *end) say(text string) []byte { return e.seal(nil, formPacket, []byte(text)) }

// carry delivers a datagram and then the replies to and fro. It returns what the receiver's mote got, and all the datagrams.
func carry(now packet.Time, datagram []byte, from, to *end) (got string, exchanged [][]byte) {
	for ; datagram != nil; from, to = to, from {
		exchanged = append(exchanged, datagram)
		var body []byte
		body, datagram, _ = to.receive(now, arrival{datagram: slices.Clone(datagram), from: from.address})
		got += string(body)
	}
	return got, exchanged
}

func heard(now packet.Time, from, to *end) bool {
	got, _ := carry(now, from.say("x"), from, to)
	return got == "x"
}

// acquainted returns two neighbours, and the datagrams that made them so.
func acquainted(key Key) (a, b *end, exchanged [][]byte) {
	a, b = newEnd(key, 1), newEnd(key, 2)
	_, exchanged = carry(0, a.say("first"), a, b)
	return a, b, exchanged
}

func TestThreeHellosMakeNeighbours(t *testing.T) {
	a, b := newEnd(NewKey(), 1), newEnd(NewKey(), 2)
	if got, exchanged := carry(0, a.say("first"), a, b); got != "" || len(exchanged) != 1 {
		t.Errorf("with another key, %q arrived and there were %d datagrams", got, len(exchanged))
	}
	a, b, exchanged := acquainted(NewKey())
	if len(exchanged) != 4 || !heard(0, a, b) || !heard(0, b, a) {
		t.Errorf("%d datagrams did not make neighbours", len(exchanged))
	}
	if got, _ := carry(0, exchanged[0], a, b); got != "" {
		t.Error("a packet from before the hellos was taken")
	}
	if got, exchanged := carry(0, a.say("echo"), b, a); got != "" || len(exchanged) != 1 {
		t.Error("a mote took its own datagram")
	}
}

func TestALostHelloIsRepairedByTheNextBeacons(t *testing.T) {
	for lost := 1; lost <= 3; lost++ {
		key := NewKey()
		a, b := newEnd(key, 1), newEnd(key, 2)
		datagram, from, to := a.say("beacon"), a, b
		for range lost {
			_, datagram, _ = to.receive(0, arrival{datagram: datagram, from: from.address})
			from, to = to, from
		}
		heard(beacon, a, b)
		heard(beacon, b, a)
		if !heard(2*beacon, a, b) || !heard(2*beacon, b, a) {
			t.Errorf("the loss of hello %d was not repaired", lost)
		}
	}
}

func TestAReplayIsRefused(t *testing.T) {
	key := NewKey()
	for name, change := range map[string]func(a, b *end) (*end, *end){
		"at once":                      func(a, b *end) (*end, *end) { return a, b },
		"after the receiver's restart": func(a, _ *end) (*end, *end) { return a, newEnd(key, 2) },
		"after the sender's restart":   func(_, b *end) (*end, *end) { return newEnd(key, 1), b },
		"after both have restarted":    func(_, _ *end) (*end, *end) { return newEnd(key, 1), newEnd(key, 2) },
		"by another mote":              func(a, _ *end) (*end, *end) { return a, newEnd(key, 3) },
		"after the sender was forgotten": func(a, b *end) (*end, *end) {
			b.expire((forgetBeacons + 1) * beacon)
			return a, b
		},
	} {
		a, b, recorded := acquainted(key)
		recorded = append(recorded, a.say("secret"))
		if got, _ := carry(0, recorded[len(recorded)-1], a, b); got != "secret" {
			t.Fatalf("the original gives %q", got)
		}
		a, b = change(a, b)
		for range 3 {
			for _, datagram := range recorded {
				if got, _ := carry(0, datagram, a, b); got != "" {
					t.Errorf("%s: %q was taken again", name, got)
				}
			}
			heard(0, a, b)
		}
		if !heard(0, a, b) {
			t.Errorf("%s: new packets are refused too", name)
		}
	}
}

func TestNoPacketArrivesTwiceWhateverTheAirDoes(t *testing.T) {
	key := NewKey()
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		ends := []*end{newEnd(key, 0), newEnd(key, 1)}
		var recorded [][]byte
		arrived, now := map[string]bool{}, packet.Time(0)
		for step := range 3000 {
			i := r.IntN(2)
			var datagram []byte
			switch n := r.IntN(200); {
			case n == 0:
				ends[i] = newEnd(key, uint32(i))
			case n == 1:
				now += packet.Time(r.IntN(2*forgetBeacons)) * beacon
				ends[i].expire(now)
			case n < 100 && len(recorded) > 0:
				datagram = recorded[r.IntN(len(recorded))]
			default:
				datagram = ends[1-i].say(fmt.Sprint(step))
				recorded = append(recorded, datagram)
			}
			for ; datagram != nil && r.IntN(5) > 0; i = 1 - i {
				var body []byte
				if body, datagram, _ = ends[i].receive(now, arrival{datagram: slices.Clone(datagram), from: port(uint16(r.IntN(2)))}); body != nil {
					if arrived[string(body)] {
						t.Fatalf("seed %d: packet %s arrived twice", seed, body)
					}
					arrived[string(body)] = true
				}
				if datagram != nil {
					recorded = append(recorded, datagram)
				}
			}
		}
		if len(arrived) < 500 {
			t.Errorf("seed %d: only %d packets arrived", seed, len(arrived))
		}
	}
}

func TestANeighbourMovesOnlyByAnsweringFromItsNewAddress(t *testing.T) {
	a, b, _ := acquainted(NewKey())
	home, later := a.address, (quietBeacons+1)*beacon
	for _, now := range []packet.Time{0, later} {
		_, _, err := b.receive(now, arrival{datagram: a.say("passed on"), from: port(9)})
		if got := b.audience(now, nil); err != nil || !slices.Equal(got, []netip.AddrPort{home}) {
			t.Errorf("a datagram from elsewhere moved the neighbour to %v (%v)", got, err)
		}
	}
	a.address = port(10)
	heard(later, a, b)
	if got := b.audience(later, nil); !slices.Equal(got, []netip.AddrPort{a.address}) {
		t.Errorf("the neighbour is at %v", got)
	}
}

func TestABroadcastReachesEachNeighbourOnce(t *testing.T) {
	a, b, _ := acquainted(NewKey())
	check := func(now packet.Time, configured []netip.AddrPort, want ...netip.AddrPort) {
		t.Helper()
		if got := b.audience(now, configured); !slices.Equal(got, want) {
			t.Errorf("the audience is %v, want %v", got, want)
		}
	}
	check(0, []netip.AddrPort{port(9), a.address}, port(9), a.address)
	if _, _, err := b.receive(0, arrival{a.say("x"), a.address, true}); err != nil {
		t.Fatal(err)
	}
	check(0, []netip.AddrPort{group}, group)
	check(forgetBeacons*beacon, []netip.AddrPort{group}, a.address, group)
	b.expire((forgetBeacons + 1) * beacon)
	check((forgetBeacons+1)*beacon, nil)
}

func TestAMisconfiguredNeighbourIsIgnoredAndNamed(t *testing.T) {
	key := NewKey()
	slow := newEnd(key, 2)
	slow.beaconPeriod *= 2
	for complaint, other := range map[string]*end{"has this mote's id": newEnd(key, 1), "another --beacon-period": slow} {
		e := newEnd(key, 1)
		if heard(0, other, e); heard(0, other, e) || !strings.Contains(e.log.String(), complaint) {
			t.Errorf("want %q and no packets; the log is %s", complaint, &e.log)
		}
	}

	a, b, _ := acquainted(key)
	twin := newEnd(key, 1)
	if heard(0, twin, b); b.log.String() != "" {
		t.Errorf("a restart is logged as %s", &b.log)
	}
	if heard(0, a, b); !strings.Contains(b.log.String(), "two neighbours have the same id") {
		t.Errorf("twins are logged as %s", &b.log)
	}
}

func TestMalformedContentIsDropped(t *testing.T) {
	a, b, _ := acquainted(NewKey())
	for _, datagram := range [][]byte{a.seal(nil, formHello, make([]byte, 23)), a.seal(nil, 3, []byte("x")), a.seal(nil, 0, nil)} {
		if body, reply, err := b.receive(0, arrival{datagram: datagram, from: a.address}); body != nil || reply != nil || !errors.Is(err, errForeign) {
			t.Errorf("got %x, %x, %v", body, reply, err)
		}
	}
}

func TestSessionsAreBounded(t *testing.T) {
	key := NewKey()
	b := newEnd(key, 0)
	for id := range uint32(maxSessions + 100) {
		heard(0, newEnd(key, id+1), b)
	}
	for range maxSessions + 100 {
		_, _, _ = b.receive(0, arrival{datagram: newSealer(key).seal(nil, formPacket, nil)})
	}
	if len(b.neighbours) != maxSessions || len(b.challenges) != maxSessions || strings.Count(b.log.String(), "too many neighbours") != 1 {
		t.Errorf("%d neighbours, %d challenges, and the log %.500s", len(b.neighbours), len(b.challenges), &b.log)
	}
	if b.expire((forgetBeacons + 1) * beacon); len(b.neighbours)+len(b.byID)+len(b.challenges) > 0 {
		t.Error("silent sessions are remembered")
	}
}
