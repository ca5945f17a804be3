package packet_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/types"
)

// whole is an unsplit packet with everything that it can hold.
type whole struct {
	Header       packet.Header
	Beacon       packet.Beacon
	Announcement packet.Announcement
	Query        packet.Query
	Order        packet.Order
	Report       packet.Report
}

func (w *whole) encode() []byte {
	dst := w.Header.Append(nil)
	switch w.Header.Kind {
	case packet.KindBeacon:
		return w.Beacon.Append(dst)
	case packet.KindAnnouncement:
		return w.Announcement.Append(dst)
	case packet.KindQuery:
		return w.Order.Append(w.Query.Append(dst))
	case packet.KindOrder:
		return w.Order.Append(dst)
	case packet.KindReport:
		return append(w.Report.AppendPrefix(dst), w.Report.Payload...)
	}
	return dst
}

func decode(src []byte) (w whole, err error) {
	if src, err = w.Header.Decode(src); err != nil {
		return w, err
	}
	switch w.Header.Kind {
	case packet.KindBeacon:
		err = w.Beacon.Decode(src)
	case packet.KindAnnouncement:
		err = w.Announcement.Decode(src)
	case packet.KindQuery:
		if src, err = w.Query.Decode(src); err == nil {
			err = w.Order.Decode(src)
		}
	case packet.KindOrder:
		err = w.Order.Decode(src)
	case packet.KindReport:
		err = w.Report.Decode(src)
	}
	return w, err
}

func report(r packet.Report) whole {
	return whole{Report: r, Header: packet.Header{
		Kind: packet.KindReport, From: 300, Addressed: true, To: 7, WantAck: true, Broadcast: r.Form == packet.FormMultipath, Query: 0x1234, Epoch: 9,
	}}
}

var samples = map[string]whole{
	"beacon": {Header: packet.Header{Kind: packet.KindBeacon, From: 7, Broadcast: true}, Beacon: packet.Beacon{
		Sequence: 200, Routed: true, Boot: 1_700_000_000_000, Generation: 3, Now: 1_700_000_012_000_000, Parent: 1, Cost: 20, Depth: 1,
		Height: 2, Subtree: 3, Reach: 40, Network: packet.Extent{Motes: 54, Height: 5, Reach: 130}, Hears: []packet.Hearing{{Sender: 1, Quality: 230}, {Sender: 300, Quality: 255}},
	}},
	"orphan": {Header: packet.Header{Kind: packet.KindBeacon, From: 7, Broadcast: true}, Beacon: packet.Beacon{Sequence: 1}},
	"announcement": {
		Header: packet.Header{Kind: packet.KindAnnouncement, From: 7, Addressed: true, To: 1, Origin: 300, Hops: 1, Serial: 2},
		Announcement: packet.Announcement{
			Parent: 7, Depth: 2, Up: 255, Multipath: true, Hears: []packet.Hearing{{Sender: 7, Quality: 128}},
			Profile: packet.Profile{Placed: true, X: 1.5, Y: -2, Columns: []packet.Column{
				{Name: "room", Type: types.Text, Label: true, Value: "lab"}, {Name: "light", Type: types.Float8},
			}},
			Meter:   packet.Meter{BytesSent: 1000, BytesReceived: 2000, PacketsSent: 30, PacketsReceived: 60, BeaconBytes: 800, Listened: 5, Uptime: 6},
			Queries: []packet.QueryMeter{{Query: 0x1234, BytesSent: 200, BytesReceived: 100, PacketsSent: 8, PayloadBytes: 40, LastPayloadBytes: 5, Listened: 4}},
		},
	},
	"query": {Header: packet.Header{Kind: packet.KindQuery, From: 1, Broadcast: true, Query: 0x1234}, Query: packet.Query{
		Routing: network.Rings, Retries: 3, PacketBytes: 96, ChildCache: 1, MaxSilence: 20, Seed: 1, Slot: 10_000, First: 1, Last: 10,
		Start: -5, Period: 1_000_000, Begin: 20_000, Pace: 1_000_000, Program: []byte{1, 2, 3},
	}},
	"order": {Header: packet.Header{Kind: packet.KindOrder, From: 1, Broadcast: true, Query: 0x1234, Serial: 4}, Order: packet.Order{
		Age: 1, Resend: true, Delta: packet.DeltaByLoss, Extent: 300, Open: true, Wave: 2, Epoch: 9, Begin: 9_000_000, Params: []byte{9},
	}},
	"request":   {Header: packet.Header{Kind: packet.KindRequest, From: 7, Addressed: true, To: 1, Query: 0x1234}},
	"stop":      {Header: packet.Header{Kind: packet.KindStop, From: 1, Broadcast: true, Query: 0x1234}},
	"tree":      report(packet.Report{Keep: true, Heard: 3, Payload: []byte{0xaa, 0xbb}}),
	"multipath": report(packet.Report{Form: packet.FormMultipath, Heard: 3, Counter: []byte{1, 2}, Payload: []byte{0xaa}}),
	"shared":    report(packet.Report{Form: packet.FormShared, Heard: packet.WholeMote, Parents: []uint32{7, 8}, Payload: []byte{0xaa}}),
	"rows":      report(packet.Report{Form: packet.FormRows, Heard: 2, Payload: packet.AppendRecord(packet.AppendRecord(nil, []byte{1}), []byte{2, 3})}),
	"ack": {Header: packet.Header{
		Kind: packet.KindAck, From: 7, Addressed: true, To: 300, Query: 0x1234, Epoch: 9, Wave: 2, Message: 1, Part: 2, LastPart: 3,
	}},
}

var sameContent = []cmp.Option{cmpopts.EquateEmpty(), cmpopts.EquateNaNs()}

func TestVersion1StaysAsItIs(t *testing.T) {
	text, err := os.ReadFile("testdata/version1.txt")
	if err != nil {
		t.Fatal(err)
	}
	kept := map[string][]byte{}
	for line := range strings.Lines(string(text)) {
		name, digits, _ := strings.Cut(strings.TrimSpace(line), " ")
		if kept[name], err = hex.DecodeString(digits); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range samples {
		if encoded := want.encode(); !bytes.Equal(encoded, kept[name]) {
			t.Errorf("now encodes as: %s %x", name, encoded)
		}
		if got, err := decode(kept[name]); err != nil || !cmp.Equal(got, want, sameContent...) {
			t.Errorf("%s decodes as %+v, %v", name, got, err)
		}
	}
}

func TestOtherVersionsAndCutPacketsAreRefused(t *testing.T) {
	for _, name := range []string{"beacon", "announcement", "query", "ack"} {
		sample := samples[name]
		encoded := sample.encode()
		for n := range encoded {
			if _, err := decode(encoded[:n]); !errors.Is(err, packet.ErrMalformed) {
				t.Errorf("%d bytes of %s: %v", n, name, err)
			}
		}
		encoded[0] += 1 << 4
		if _, err := decode(encoded); !errors.Is(err, packet.ErrVersion) {
			t.Errorf("%s of the next version: %v", name, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample.encode())
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		first, err := decode(src)
		if err != nil {
			return
		}
		if second, err := decode(first.encode()); err != nil || !cmp.Equal(first, second, sameContent...) {
			t.Errorf("%+v comes back as %+v, %v", first, second, err)
		}
	})
}

func TestAMessageCompletesOnceFromPartsInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var assembly packet.Assembly
	for size := range 100 {
		message := make([]byte, size)
		for i := range message {
			message[i] = byte(random.Uint32())
		}
		h := packet.Header{LastPart: packet.LastPart(size, 8)}
		assembly.Reset(&h)
		parts := int(h.LastPart) + 1
		completions, seen := 0, make([]bool, parts)
		for _, i := range random.Perm(2 * parts) {
			h.Part, seen[i/2] = uint32(i/2), true
			if _, completed := assembly.Add(&h, packet.Part(message, h.Part, 8)); completed {
				completions++
			}
			if assembly.Complete() == slices.Contains(seen, false) {
				t.Fatalf("size %d: complete is %v with parts %v", size, assembly.Complete(), seen)
			}
		}
		if completions != 1 || !bytes.Equal(assembly.Message(), message) {
			t.Fatalf("size %d: completed %d times as %x", size, completions, assembly.Message())
		}
	}
}
