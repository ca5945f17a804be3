package mote

import (
	"slices"

	"github.com/rootward/rootward/network/packet"
)

// startSending sends the reports in the round to the parent for the first time.
func (d *Duty) startSending(c *Context, broadcast bool) {
	r := d.round
	if len(r.out) > packet.MaxMessageBytes {
		c.Oversized = true
		d.rest()
		return
	}
	r.header = packet.Header{
		Kind: packet.KindReport, From: c.ID, Addressed: true, To: c.Route.Parent, Broadcast: broadcast,
		WantAck: d.query.Retries > 0, Query: d.id, Epoch: uint16(d.epoch), Wave: d.wave, Serial: d.order.serial,
	}
	r.unacked, r.tries = 0, d.query.Retries+1
	for i := range r.reports {
		report := &r.reports[i]
		parts := int(packet.LastPart(report.end-report.start, d.query.PacketBytes)) + 1
		report.firstPacket, report.allowance = r.unacked, parts*(d.query.Retries+1)
		if r.unacked += parts; parts > 1 {
			r.tries = PooledTries * (d.query.Retries + 1)
		}
	}
	// All tries fit into the first half of the slot.
	r.retryDelay = max(d.query.Slot/2/packet.Time(r.tries), 1)
	r.acked = slices.Grow(r.acked, r.unacked)[:r.unacked]
	clear(r.acked)
	d.transmit(c)
}

// PooledTries is how many times its share of tries one packet of a split report
// may take. A report is lost with any of its packets, so they pool their retries.
const PooledTries = 3

// transmit sends every packet that has not been acknowledged, as far as the tries last.
func (d *Duty) transmit(c *Context) {
	r, size, before := d.round, d.query.PacketBytes, len(c.Out.Packets)
	h := &r.header
	for i := 0; i < len(r.reports) && r.tries > 0; i++ {
		report := &r.reports[i]
		message := r.out[report.start:report.end]
		h.Message, h.LastPart = uint32(i), packet.LastPart(len(message), size)
		for h.Part = 0; h.Part <= h.LastPart && report.allowance > 0; h.Part++ {
			if !r.acked[report.firstPacket+int(h.Part)] {
				c.Out.put(h, packet.Part(message, h.Part, size))
				report.allowance--
			}
		}
	}
	if r.tries--; h.WantAck && len(c.Out.Packets) > before {
		d.phase, d.wakeAt = sending, c.Now+r.retryDelay
	} else {
		d.rest()
	}
}

func (d *Duty) receiveAck(h *packet.Header) {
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
		d.rest()
	}
}
