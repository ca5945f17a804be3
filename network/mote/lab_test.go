package mote_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/network/station"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

const (
	baseID                   = 1
	second       packet.Time = 1_000_000
	beaconPeriod             = second
)

// lab is a few whole motes around a base station, each with a clock of its own.
type lab struct {
	now     packet.Time // the base station's
	base    *station.Station
	devices map[uint32]*device // that are switched on
	ids     []uint32
	links   map[[2]uint32]bool
	// readings holds each mote's attribute v, which starts as its id.
	readings map[uint32]float64
	drops    []*drop
	tap      func(bytes []byte)

	zero       packet.Time // of the times in the transcript
	transcript strings.Builder
	bytes      int64 // of all packets that belong to queries
}

type device struct {
	*mote.Mote
	context mote.Context
	skew    packet.Time
}

// drop loses the next few packets of a kind on one link.
type drop struct {
	kind     string
	from, to uint32
	count    int
}

type sensor struct {
	lab *lab
	id  uint32
}

func (s sensor) Read(req *fragment.Request, yield func(types.Row) bool) {
	yield(slices.Repeat(types.Row{types.NewFloat(s.lab.readings[s.id])}, len(req.Columns)))
}

// newLab switches on the motes of some links that work both ways.
func newLab(links [][2]uint32) *lab {
	l := &lab{now: 1_700_000_000 * second, devices: map[uint32]*device{}, links: map[[2]uint32]bool{}, readings: map[uint32]float64{}}
	for _, link := range links {
		l.links[link], l.links[[2]uint32{link[1], link[0]}], l.ids = true, true, append(l.ids, link[:]...)
	}
	slices.Sort(l.ids)
	l.ids = slices.Compact(l.ids)
	for _, id := range l.ids {
		l.readings[id] = float64(id)
		l.start(id)
	}
	return l
}

func (l *lab) wait(d packet.Time) { l.runUntil(l.now+d, func() bool { return false }) }

func (l *lab) config(id uint32) mote.Config {
	return mote.Config{
		BeaconPeriod: beaconPeriod, AnnounceBeacons: 4, PacketBytes: 96, Source: sensor{l, id},
		Profile: func(id uint32) packet.Profile {
			return packet.Profile{Columns: []packet.Column{
				{Name: "room", Type: types.Text, Label: true, Value: strings.Repeat(fmt.Sprint(id), 100)},
				{Name: "v", Type: types.Float8},
			}}
		},
	}
}

// start switches a mote on, or restarts it.
func (l *lab) start(id uint32) {
	config := l.config(id)
	if id == baseID {
		l.base = station.New(station.Config{ID: id, Mote: config, Slot: 16 * time.Millisecond}, l.now)
		return
	}
	skew := packet.Time(id)*12345*second - l.now
	l.devices[id] = &device{Mote: mote.New(id, routing.NewRouter(id), &config, l.now+skew), skew: skew}
}

func (l *lab) outbox(id uint32) *mote.Outbox {
	if id == baseID && l.base != nil {
		return l.base.Out()
	}
	if d := l.devices[id]; d != nil {
		return &d.context.Out
	}
	return new(mote.Outbox)
}

// runUntil steps all motes until a time, or until done.
func (l *lab) runUntil(end packet.Time, done func() bool) {
	for l.flush(); !done(); l.flush() {
		next := mote.Never
		if l.base != nil {
			next = l.base.WakeAt()
		}
		for _, d := range l.devices {
			next = min(next, d.WakeAt()-d.skew)
		}
		if l.now = max(l.now, min(next, end)); next > end {
			return
		}
		if l.base != nil {
			l.base.Wake(l.now)
		}
		for _, id := range l.ids {
			if d := l.devices[id]; d != nil {
				d.Wake(&d.context, l.now+d.skew)
			}
		}
	}
}

func (l *lab) flush() {
	for quiet := false; !quiet; {
		quiet = true
		for _, id := range l.ids {
			out := *l.outbox(id)
			*l.outbox(id) = mote.Outbox{}
			for _, p := range out.Packets {
				quiet = false
				l.send(id, p, out.Bytes(p))
			}
		}
	}
}

func (l *lab) send(from uint32, p mote.Outgoing, bytes []byte) {
	var h packet.Header
	part, _ := h.Decode(bytes) // a packet that does not decode shows in the transcript
	if l.tap != nil {
		l.tap(bytes)
	}
	lost := ""
	for _, to := range l.ids {
		switch d := l.devices[to]; {
		case !l.links[[2]uint32{from, to}] || !p.Broadcast && p.To != to:
		case l.loses(kindNames[h.Kind], from, to):
			lost += fmt.Sprintf(", LOST to %d", to)
		case to == baseID && l.base != nil:
			l.base.Receive(l.now, bytes)
		case d != nil:
			d.Receive(&d.context, l.now+d.skew, bytes)
		}
	}
	if h.Kind != packet.KindBeacon && h.Kind != packet.KindAnnouncement {
		l.bytes += int64(len(bytes))
		fmt.Fprintf(&l.transcript, "%5.0f ms  %s%s\n", float64(l.now-l.zero)/1000, describe(&h, part), lost)
	}
}

func (l *lab) loses(kind string, from, to uint32) bool {
	for _, d := range l.drops {
		if d.kind == kind && d.from == from && d.to == to && d.count > 0 {
			d.count--
			return true
		}
	}
	return false
}

var kindNames = map[packet.Kind]string{
	packet.KindQuery: "query", packet.KindOrder: "order", packet.KindRequest: "request",
	packet.KindStop: "stop", packet.KindReport: "report", packet.KindAck: "ack",
}

func describe(h *packet.Header, part []byte) string {
	to := "*"
	if h.Addressed {
		to = fmt.Sprint(h.To)
	}
	if h.Addressed && h.Broadcast {
		to += ",*"
	}
	text := fmt.Sprintf("%d -> %-3s %s", h.From, to, kindNames[h.Kind])
	if h.LastPart > 0 {
		text += fmt.Sprintf(" part %d/%d", h.Part+1, h.LastPart+1)
	}
	if h.Serial > 0 {
		text += fmt.Sprintf(" #%d", h.Serial)
	}
	var report packet.Report
	if h.Kind == packet.KindReport && h.LastPart == 0 && report.Decode(part) == nil {
		heard := float64(report.Heard)
		if report.Form == packet.FormShared {
			heard /= packet.WholeMote
		}
		text += fmt.Sprintf(" %s of %v", [...]string{"tree", "multipath", "shared", "rows"}[report.Form], heard)
		if report.Keep {
			text += ", keep"
		}
	}
	return text
}
