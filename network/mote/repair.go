package mote

import (
	"slices"

	"github.com/rootward/rootward/network/packet"
)

const (
	// rollCallEpochs is how long a child may go unheard before it is sent the query again.
	rollCallEpochs = 4
	// askInterval is the least time between the requests of a mote that does not know the query.
	askInterval packet.Time = 1_000_000
)

// ask requests the query and the order in force from the parent.
func (d *Duty) ask(c *Context) {
	if d.phase == unaware {
		if d.asked && c.Now < d.wakeAt {
			return
		}
		d.wakeAt = c.Now + askInterval
	} else if d.asked {
		return
	}
	d.asked = true
	if c.Route.Joined && !c.Route.IsBase() {
		c.Out.put(&packet.Header{Kind: packet.KindRequest, From: c.ID, Addressed: true, To: c.Route.Parent, Query: d.id}, nil)
	}
}

// answerRequest tells a child what has become of the query. A mote that does
// not know asks in turn, and the base station knows every query that runs.
func (d *Duty) answerRequest(c *Context, child uint32) {
	switch {
	case d.Active():
		d.sendOrderTo(c, packet.KindQuery, child)
	case d.phase == stopped || c.Route.IsBase():
		d.sendDown(c, packet.Header{Kind: packet.KindStop, Addressed: true, To: child}, nil)
	default:
		d.ask(c)
	}
}

func (d *Duty) sendOrderTo(c *Context, kind packet.Kind, child uint32) {
	d.sendDown(c, packet.Header{Kind: kind, Addressed: true, To: child}, d.encodeOrder(c, kind, true))
}

// inStep reports whether a report follows an order that lets it be merged
// here. Whichever of the two motes is behind is brought up to date.
func (d *Duty) inStep(c *Context, h *packet.Header, mine bool) bool {
	if h.Serial == d.order.serial {
		return true
	}
	if h.Serial > d.order.serial {
		d.ask(c)
	} else if mine && h.Part == 0 && h.Message == 0 {
		d.sendOrderTo(c, packet.KindOrder, h.From)
	}
	return h.Serial < d.order.serial && h.Serial >= d.order.since()
}

// markAnswered notes that a mote, if it is a child, has the query.
func (d *Duty) markAnswered(c *Context, id uint32) {
	if i, found := slices.BinarySearch(c.Route.Children, id); found {
		d.answered |= 1 << (i % 64)
	}
}

// callRoll sends the query again if a child has not been heard lately. It may
// have missed the query, restarted, or only just joined. heard counts the
// children in this wave, which decides where the bits in answered cannot.
func (d *Duty) callRoll(c *Context, heard int) {
	if d.wave != 0 || d.query.over(d.epoch+1) {
		return
	}
	children, age := c.Route.Children, d.epoch-d.query.First+1
	family := uint32(len(children))
	for _, id := range children {
		family = 31*family + id
	}
	due, changed := age%rollCallEpochs == 0, family != d.family
	absent := d.answered|^(1<<min(len(children), 64)-1) != ^uint64(0)
	if changed || len(children) > 64 {
		absent = heard < len(children)
	}
	if absent && (due || changed || age == 2) {
		h := packet.Header{Kind: packet.KindQuery, From: c.ID, Broadcast: true, Query: d.id, Serial: d.order.serial}
		c.Out.putMessage(h, d.encodeOrder(c, h.Kind, true), d.query.PacketBytes, 1)
	}
	if d.family = family; due || changed && age > 1 {
		d.answered = 0
	}
}
