package mote

import (
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
)

// takeTurn ends the gathering of a wave, and sends its result on.
func (d *Duty) takeTurn(c *Context) {
	c.Listened += d.listeningTime(c.Route)
	switch {
	case !c.Route.Joined:
		d.rest(c)
	case d.query.Routing == network.Collect:
		d.forwardRows(c)
	default:
		d.sendSummary(c)
	}
}

func (d *Duty) sendSummary(c *Context) {
	m := d.merge(c)
	d.measureLoss(c.Route, m.byTree)
	d.callRoll(c, m.children)
	switch {
	case c.Route.IsBase():
		c.Yield = d.yieldSummary(c, &m)
	case d.mayAddress(c):
		report := d.describe(c, &m)
		r := c.acquire(&d.round)
		r.out = c.task.Emit(report.AppendPrefix(r.out))
		if d.staysSilent(c, r.out, report.Keep) {
			break
		}
		c.PayloadBytes += c.task.SummaryBytes()
		r.reports = append(r.reports, outgoing{end: len(r.out)})
		d.startSending(c, report.Form == packet.FormMultipath || len(report.Parents) > 1)
		return
	}
	d.rest(c)
}

// describe returns the mote's report without its payload.
func (d *Duty) describe(c *Context, m *merger) packet.Report {
	report := packet.Report{Heard: m.byTree}
	switch {
	case m.counter != nil:
		m.counter.Fit(8 * d.query.counterBytes())
		c.scratch = m.counter.Append(c.scratch[:0])
		report.Form, report.Counter = packet.FormMultipath, c.scratch
	case d.query.Routing == network.Fractional:
		report.Form, report.Parents = packet.FormShared, c.Route.Parents
	default:
		report.Keep = m.kept && d.mayKeep(c.Route)
	}
	return report
}

// coverageConfidence is the chance that an estimate's bound on the motes heard holds.
const coverageConfidence = 0.99

func (d *Duty) newYield() *Yield {
	return &Yield{Query: d.id, Epoch: d.epoch, Wave: d.wave, Seed: d.query.seed(d.epoch)}
}

func (d *Duty) yieldSummary(c *Context, m *merger) *Yield {
	y := d.newYield()
	y.Partials = []fragment.Partial{{Origin: uint64(c.ID), Payload: c.task.Emit(nil), Multipath: m.counter != nil}}
	y.ByTree = float64(m.byTree)
	if d.query.Routing == network.Fractional {
		y.ByTree /= packet.WholeMote
	}
	y.Heard, y.AtMost = y.ByTree, y.ByTree
	if m.counter != nil {
		_, atMost := m.counter.Bounds(coverageConfidence)
		y.Heard, y.AtMost, y.Estimated = max(y.ByTree, m.counter.Estimate()), max(y.ByTree, atMost), !m.counter.Exact()
	}
	return y
}

// startSending sends the reports in the round to the parent for the first time.
func (d *Duty) startSending(c *Context, broadcast bool) {
	r := d.round
	if len(r.out) > packet.MaxMessageBytes {
		c.Oversized = true
		d.rest(c)
		return
	}
	r.header = packet.Header{
		Kind: packet.KindReport, From: c.ID, Addressed: true, To: c.Route.Parent, Broadcast: broadcast,
		WantAck: d.query.Retries > 0, Query: d.id, Epoch: uint16(d.epoch), Wave: d.wave, Serial: d.order.serial,
	}
	r.unacked = 0
	for i := range r.reports {
		report := &r.reports[i]
		report.firstPacket = r.unacked
		r.unacked += int(packet.LastPart(report.end-report.start, d.query.PacketBytes)) + 1
	}
	r.acked = slices.Grow(r.acked, r.unacked)[:r.unacked]
	clear(r.acked)
	d.transmit(c)
}

// transmit sends every packet that has not been acknowledged, unless the tries are used up.
func (d *Duty) transmit(c *Context) {
	r, size := d.round, d.query.PacketBytes
	if r.tries++; r.tries > d.query.Retries+1 {
		d.rest(c)
		return
	}
	h := &r.header
	for i, report := range r.reports {
		message := r.out[report.start:report.end]
		h.Message, h.LastPart = uint32(i), packet.LastPart(len(message), size)
		for h.Part = 0; h.Part <= h.LastPart; h.Part++ {
			if !r.acked[report.firstPacket+int(h.Part)] {
				c.Out.put(h, packet.Part(message, h.Part, size))
			}
		}
	}
	if h.WantAck {
		d.phase, d.wakeAt = sending, c.Now+d.query.retryDelay()
	} else {
		d.rest(c)
	}
}

func (d *Duty) receiveAck(c *Context, h *packet.Header) {
	r := d.round
	if d.phase != sending || h.From != r.header.To || h.Epoch != r.header.Epoch || h.Wave != d.wave ||
		uint64(h.Message) >= uint64(len(r.reports)) {
		return
	}
	report := r.reports[h.Message]
	i := report.firstPacket + int(h.Part)
	if h.LastPart != packet.LastPart(report.end-report.start, d.query.PacketBytes) || r.acked[i] {
		return
	}
	r.acked[i] = true
	if r.unacked--; r.unacked == 0 {
		d.past.confirmSent()
		d.rest(c)
	}
}
