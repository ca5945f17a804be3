package mote

import (
	"slices"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
)

// bundler packs motes' results into reports of about one packet each, so that
// a lost packet costs only the motes in it.
type bundler struct {
	round     *round
	roomBytes int
	records   []byte
	motes     uint64
}

// rowsPrefixBytes is the room that a packet leaves for the start of a report.
const rowsPrefixBytes = 2

// add takes the records of some motes, which stay together.
func (b *bundler) add(records []byte, motes uint64) {
	if b.motes > 0 && len(b.records)+len(records) > b.roomBytes {
		b.flush()
	}
	b.records, b.motes = append(b.records, records...), b.motes+motes
}

func (b *bundler) flush() {
	r, report := b.round, packet.Report{Form: packet.FormRows, Heard: b.motes}
	start := len(r.out)
	r.out = append(report.AppendPrefix(r.out), b.records...)
	r.reports = append(r.reports, outgoing{start: start, end: len(r.out)})
	b.records, b.motes = b.records[:0], 0
}

// forwardRows is a mote's turn under the routing collect: it passes on its own
// result and those from below, and merges nothing.
func (d *Duty) forwardRows(c *Context) {
	r := acquire(&d.round)
	b := bundler{round: r, roomBytes: d.query.PacketBytes - rowsPrefixBytes}
	c.task.Reset(d.step(c, false))
	c.task.Sample(c.Source)
	c.scratch = c.task.Emit(c.scratch[:0])
	payloadBytes, children := len(c.scratch), 0
	if payloadBytes > 0 {
		b.records = packet.AppendRecord(nil, c.scratch)
	}
	b.motes = 1
	for _, in := range r.inbox {
		if !in.Complete() || !in.mine || c.report.Decode(in.Message()) != nil || c.report.Form != packet.FormRows {
			continue
		}
		b.add(c.report.Payload, c.report.Heard)
		for record := range packet.Records(c.report.Payload) {
			payloadBytes += len(record)
		}
		d.markAnswered(c, in.from)
		if in.number == 0 {
			children++
		}
	}
	b.flush()
	d.callRoll(c, children)
	if c.Route.IsBase() {
		c.Yield = d.yieldRows(c)
	} else if d.mayAddress(c) {
		c.PayloadBytes += payloadBytes
		d.startSending(c, false)
		return
	}
	d.rest()
}

func (d *Duty) yieldRows(c *Context) *Yield {
	y, out := d.newYield(), slices.Clone(d.round.out)
	for _, report := range d.round.reports {
		if c.report.Decode(out[report.start:report.end]) != nil {
			continue
		}
		y.ByTree += float64(c.report.Heard)
		for record := range packet.Records(c.report.Payload) {
			y.Partials = append(y.Partials, fragment.Partial{Origin: uint64(len(y.Partials)), Payload: record})
		}
	}
	return y
}
