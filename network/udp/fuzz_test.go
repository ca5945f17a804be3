package udp

import (
	"bytes"
	"log/slog"
	"slices"
	"testing"

	"github.com/rootward/rootward/network/packet"
)

// FuzzDatagram gives bytes to a base station twice. As a datagram they must
// come to nothing. Sealed by a neighbour, they must crash nothing.
func FuzzDatagram(f *testing.F) {
	key := sampleKey(f)
	f.Add(uint8(formHello), hello{ID: 3, BeaconMillis: 500, Challenge: 1}.encode())
	for _, word := range []string{"hello", "packet"} {
		f.Add(uint8(formPacket), hexLines(f, "testdata/version1.txt", word)[0])
	}
	for _, kind := range []string{"beacon", "announcement", "query", "order", "request", "stop", "tree", "multipath", "rows", "ack"} {
		f.Add(uint8(formPacket), hexLines(f, "../packet/testdata/version1.txt", kind)[0])
	}
	log := slog.New(slog.DiscardHandler)
	f.Fuzz(func(t *testing.T, kind uint8, data []byte) {
		const now packet.Time = 1e15
		a, b := newEnd(key, 7), newEnd(key, 300)
		heard(now, a, b)
		if body, _, _ := b.receive(now, arrival{datagram: slices.Clone(data), from: a.address}); body != nil || len(b.neighbours) != 1 {
			t.Fatalf("an unsealed datagram gave %x, and %d neighbours", body, len(b.neighbours))
		}

		sealed := a.seal(nil, form(kind&15), data)
		body, _, _ := b.receive(now, arrival{datagram: slices.Clone(sealed), from: a.address})
		if form(kind&15) == formPacket && !bytes.Equal(body, data) || form(kind&15) != formPacket && body != nil {
			t.Fatalf("form %d gave %x", kind&15, body)
		}
		if again, reply, err := b.receive(now, arrival{datagram: sealed, from: a.address}); again != nil || reply != nil || err == nil {
			t.Fatal("a datagram was taken twice")
		}

		base := &Network{node: &node{link: b.link, complaints: b.complaints}, slot: defaultSlot, schema: newSchema(log), relapses: map[uint32]int{}}
		station := base.reset(now)
		station.Receive(now, body)
		station.Wake(now + beacon)
		motes, _ := base.Motes(t.Context())
		if info := base.Info(); len(motes) > 2 || len(info.Columns) > maxColumns {
			t.Fatalf("one packet made %d motes and %d columns", len(motes), len(info.Columns))
		}
	})
}
