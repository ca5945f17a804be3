package mote

import (
	"bytes"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/fragment"
)

// order is a decoded order. It is immutable, so motes in one process share it.
type order struct {
	packet.Order
	serial  uint32
	encoded []byte
}

// since returns the serial of the oldest order whose reports merge with this one's.
func (o *order) since() uint32 { return o.serial - min(o.Age, o.serial) }

func (c *Context) decodeOrder(serial uint32, message []byte) (*order, error) {
	if o := c.lastOrder; o != nil && o.serial == serial && bytes.Equal(o.encoded, message) {
		return o, nil
	}
	o := &order{serial: serial, encoded: slices.Clone(message)}
	if err := o.Decode(o.encoded); err != nil {
		return nil, err
	}
	c.lastOrder = o
	return o, nil
}

// Install starts a query at the base station, and sends it down with its first order.
func (d *Duty) Install(c *Context, id uint16, q *packet.Query, first *packet.Order) error {
	decoded, _, err := c.decodeQuery(q.Append(nil))
	if err != nil {
		return err
	}
	*d = Duty{id: id}
	d.install(c, decoded, &order{Order: *first})
	return nil
}

// Issue gives an order at the base station, and sends it down.
func (d *Duty) Issue(c *Context, serial uint32, o *packet.Order) {
	if d.Active() {
		d.obey(c, &order{Order: *o, serial: serial}, packet.KindOrder)
	}
}

// receiveOrder takes the query from any neighbour, but later orders only from
// the parent, because they differ from one subtree to the next.
func (d *Duty) receiveOrder(c *Context, h *packet.Header, part []byte) {
	fromParent := h.From == c.Route.Parent
	switch {
	case d.phase == stopped || d.Active() && !fromParent || c.Route.IsBase() || !c.Route.Joined:
		return
	case d.phase == unaware && h.Kind == packet.KindOrder:
		d.ask(c)
		return
	case d.Active() && h.Serial < d.order.serial:
		return
	}
	if h.LastPart == 0 {
		d.takeOrder(c, h, part)
		return
	}
	if d.orders != nil && len(d.orders.inbox) >= maxPartialOrders {
		release(&d.orders)
	}
	m := acquire(&d.orders).message(h.From, h.Serial<<1|uint32(h.Kind&1), h)
	if _, completed := m.Add(h, part); completed {
		whole := d.orders
		d.orders = nil
		d.takeOrder(c, h, m.Message())
		release(&whole)
	}
}

// maxPartialOrders bounds the orders that a mote puts together at once.
const maxPartialOrders = 16

func (d *Duty) takeOrder(c *Context, h *packet.Header, message []byte) {
	q := d.query
	var err error
	if h.Kind == packet.KindQuery {
		if q, message, err = c.decodeQuery(message); err != nil {
			return
		}
	}
	o, err := c.decodeOrder(h.Serial, message)
	switch {
	case err != nil:
	case d.phase == unaware:
		if h.From == c.Route.Parent || !q.program.Relays() {
			d.install(c, q, o)
		}
	case o.serial > d.order.serial:
		d.obey(c, o, packet.KindOrder)
	case o.Resend:
		d.past.forgetSent()
	}
}

func (d *Duty) install(c *Context, q *query, o *order) {
	d.query, d.order = q, o
	if c.Since > q.Begin && !c.Route.IsBase() {
		d.remember().distrust(d.lastCachedEpoch(c, q.epochAt(c.Since), q.MaxSilence > 0))
	}
	if d.beginEpoch(c); d.Active() {
		d.obey(c, o, packet.KindQuery)
	}
}

// obey puts an order in force, and hands it to the children.
func (d *Duty) obey(c *Context, o *order, kind packet.Kind) {
	if o.Resend {
		d.past.forgetSent()
	}
	resend := false
	if o.since() != d.order.since() {
		// A child that misses the order stays silent for the wrong reason, so
		// what it said earlier stands only if the link loses nothing.
		resend = c.Route.Down != packet.Perfect || o.Delta != packet.NoDelta
		d.past.forgetChildren(resend)
		if d.phase == gathering {
			release(&d.round)
		}
	}
	d.order = o
	d.chooseMode(c.Route)
	if o.Wave > d.wave && o.Epoch == d.epoch {
		d.beginWave(c, o.Wave, o.Begin)
	}
	if len(c.Route.Children) > 0 {
		d.sendDown(c, packet.Header{Kind: kind, Broadcast: true}, d.encodeOrder(c, kind, resend))
	}
}

// chooseMode keeps the delta connected to the base station: a mote is in it
// only if its parent is, so no path leads from multipath back to a tree.
func (d *Duty) chooseMode(route *routing.Route) {
	switch o := d.order; o.Delta {
	case packet.DeltaByDepth:
		d.inDelta = route.Depth <= o.Extent
		d.open = d.inDelta
	case packet.DeltaByLoss:
		d.inDelta = o.Open || route.IsBase()
		d.open = d.inDelta && (route.IsBase() || d.missing*packet.LossScale > float32(o.Extent))
	default:
		d.inDelta, d.open = d.query.Routing == network.Rings, false
	}
}

// encodeOrder returns the order as the children are to get it, in c.scratch.
func (d *Duty) encodeOrder(c *Context, kind packet.Kind, resend bool) []byte {
	o := d.order.Order
	o.Open, o.Resend = d.open, resend
	if d.query.program.Relays() {
		o.Params = fragment.Relay(d.step(c, false))
	}
	c.scratch = c.scratch[:0]
	if kind == packet.KindQuery {
		c.scratch = append(c.scratch, d.query.encoded...)
	}
	c.scratch = o.Append(c.scratch)
	return c.scratch
}

// sendDown sends a message that nobody acknowledges, as often as the worst link to a child needs.
func (d *Duty) sendDown(c *Context, h packet.Header, message []byte) {
	h.From, h.Query = c.ID, d.id
	packetBytes := network.MaxPacketBytes
	if d.Active() {
		h.Serial, packetBytes = d.order.serial, d.query.PacketBytes
	}
	c.Out.putMessage(h, message, packetBytes, routing.Repeats(c.Route.Down))
}
