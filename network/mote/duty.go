package mote

import (
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
)

// Duty is one mote's part in one query. The zero Duty has not heard of it yet.
//
// In each wave it gathers its children's reports until its turn comes, merges
// them with its own readings, and sends the result once, to be retried until it
// is acknowledged. Whatever comes after its turn is lost, so no reading is
// counted twice.
type Duty struct {
	query  *query
	order  *order
	round  *round // the reports of the present wave, if there are any
	orders *round // orders that have come in part
	past   *past  // what outlasts a wave, if the query needs any

	epoch  int64
	wakeAt packet.Time
	// answered has a bit for each child that was heard lately, folded to 64.
	answered uint64
	family   uint32 // a checksum of the children at the last roll call
	// missing is the recent share of the subtree that did not arrive along the tree.
	missing float32
	samples uint8

	id    uint16
	wave  uint8
	phase phase
	// inDelta puts this mote on multipath, and open its children.
	inDelta, open bool
	asked         bool // for the query, in this wave
}

type phase uint8

const (
	unaware   phase = iota // wakeAt is when it may next ask for the query
	resting                // until the next epoch, or an order for another wave
	gathering              // until its turn
	sending                // until the next retry
	stopped
)

// WakeAt returns when to call Wake.
func (d *Duty) WakeAt() packet.Time {
	if !d.Active() {
		return Never
	}
	return d.wakeAt
}

// Active reports whether the mote is running the query.
func (d *Duty) Active() bool { return d.phase != unaware && d.phase != stopped }

// Multipath reports whether the mote is in the query's delta.
func (d *Duty) Multipath() bool { return d.inDelta }

// Wake does what is due at c.Now.
func (d *Duty) Wake(c *Context) {
	switch {
	case c.Now < d.WakeAt():
	case d.phase == resting || c.Now >= d.query.begins(d.epoch+1):
		d.beginEpoch(c)
	case d.phase == gathering:
		d.takeTurn(c)
	default:
		d.transmit(c)
	}
}

// Receive takes a packet of the duty's query. It reports whether the radio was on for it.
func (d *Duty) Receive(c *Context, h *packet.Header, part []byte) bool {
	mine := h.Addressed && h.To == c.ID
	if !mine && !h.Broadcast {
		return false
	}
	d.id = h.Query
	switch h.Kind {
	case packet.KindReport:
		return d.receiveReport(c, h, part, mine)
	case packet.KindAck:
		d.receiveAck(h)
	case packet.KindQuery, packet.KindOrder:
		d.receiveOrder(c, h, part)
	case packet.KindRequest:
		d.answerRequest(c, h.From)
	case packet.KindStop:
		if !c.Route.IsBase() {
			d.Stop(c)
		}
	}
	return true
}

func (d *Duty) beginEpoch(c *Context) {
	d.epoch = d.query.epochAt(c.Now)
	switch {
	case d.query.over(d.epoch):
		d.forget()
	case d.epoch < d.query.First:
		d.rest()
	default:
		d.beginWave(c, 0, d.query.begins(d.epoch))
	}
}

// beginWave starts to gather, unless the mote's turn has passed.
func (d *Duty) beginWave(c *Context, wave uint8, begins packet.Time) {
	d.rest()
	d.wave, d.asked = wave, false
	turn := begins + d.query.sendDelay(c.ID, c.Route, d.order.Delta != packet.NoDelta)
	if c.Route.Joined && c.Now <= turn {
		d.phase, d.wakeAt = gathering, min(turn, d.wakeAt)
	}
}

func (d *Duty) rest() {
	release(&d.round)
	d.phase, d.wakeAt = resting, d.query.begins(d.epoch+1)
}

// Stop ends the query here and below.
func (d *Duty) Stop(c *Context) {
	if d.phase != stopped && len(c.Route.Children) > 0 {
		d.sendDown(c, packet.Header{Kind: packet.KindStop, Broadcast: true}, nil)
	}
	d.forget()
}

func (d *Duty) forget() {
	release(&d.round)
	release(&d.orders)
	*d = Duty{id: d.id, phase: stopped}
}

// overhears reports whether the mote listens to reports that are addressed to others.
func (d *Duty) overhears() bool {
	return d.inDelta || d.query.Routing == network.Fractional
}

// Epoch returns the epoch that the mote is in.
func (d *Duty) Epoch() int64 { return d.epoch }
