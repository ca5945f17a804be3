package mote

import (
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/sketch/tally"
)

// receiveReport takes a packet of a report. mine is set if it is addressed to this mote.
func (d *Duty) receiveReport(c *Context, h *packet.Header, part []byte, mine bool) bool {
	if !d.Active() {
		if mine && h.Part == 0 {
			d.answerRequest(c, h.From)
		}
		return mine
	}
	if d.phase != gathering || !mine && (c.Now >= d.wakeAt || !d.overhears()) {
		return false
	}
	if h.Epoch != uint16(d.epoch) || h.Wave != d.wave {
		return true
	}
	if !d.inStep(c, h, mine) {
		d.past.forgetChild(h.From)
		return true
	}
	m := acquire(&d.round).message(h.From, h.Message, h)
	m.mine = mine
	has, completed := m.Add(h, part)
	if completed && d.mayCache() {
		m.cached = d.cacheReport(c, h.From, m.Message())
	} else if !m.Complete() {
		d.past.forgetKept(h.From)
	}
	if has && mine && h.WantAck {
		c.Out.put(&packet.Header{
			Kind: packet.KindAck, From: c.ID, Addressed: true, To: h.From, Query: d.id,
			Epoch: h.Epoch, Wave: h.Wave, Message: h.Message, Part: h.Part, LastPart: h.LastPart,
		}, nil)
	}
	return true
}

// merger combines a mote's own readings with the reports of one wave.
type merger struct {
	c *Context
	d *Duty
	// counter is nil unless the mote is on multipath in this wave.
	counter *tally.Counter
	// byTree counts the motes that arrived along the tree, in the unit of the mote's own report.
	byTree   uint64
	children int  // that were heard
	kept     bool // every report so far promises silence
}

// merge runs the plan's mote part over all that has arrived. The result waits in c.task.
func (d *Duty) merge(c *Context) merger {
	m := merger{c: c, d: d, byTree: 1, kept: true}
	if d.query.Routing == network.Fractional {
		m.byTree = packet.WholeMote
	}
	if d.mustUseMultipath(c) {
		m.counter = d.newCounter()
		m.counter.Add(uint64(c.ID), 1)
	}
	c.task.Reset(d.step(c, m.counter != nil))
	c.task.Sample(c.Source)
	if d.past != nil {
		for _, child := range d.past.children {
			if child.until >= d.epoch && (child.kept || d.wave == 0) {
				m.absorb(child.id, child.report, true)
			}
		}
	}
	if d.round != nil {
		for _, in := range d.round.inbox {
			if in.Complete() && !in.cached {
				m.absorb(in.from, in.Message(), in.mine)
			}
		}
	}
	return m
}

// mustUseMultipath also holds for a mote that was left out of the delta while a
// child is in it, as can happen after a change of parent: a duplicate-insensitive
// report never goes into a tree summary. The base station needs multipath only
// if such a report came, so that a result which met no delta stays exact.
func (d *Duty) mustUseMultipath(c *Context) bool {
	if d.inDelta && !c.Route.IsBase() {
		return true
	}
	return d.round != nil && (d.inDelta || d.order.Delta != packet.NoDelta) && slices.ContainsFunc(d.round.inbox, func(in *incoming) bool {
		return in.Complete() && c.report.Decode(in.Message()) == nil && c.report.Form == packet.FormMultipath
	})
}

// counterBytes is the room for counting motes under multipath. It leaves most of a packet to the summaries.
func (q *query) counterBytes() int { return min(max(q.PacketBytes*3/8, 2*tally.MinBytes), 256) }

func (d *Duty) newCounter() *tally.Counter {
	return tally.NewCounter(tally.BitmapsForBytes(d.query.counterBytes()), mix(d.query.seed(d.epoch)))
}

// absorb merges one report, if it is meant for this mote.
func (m *merger) absorb(from uint32, message []byte, mine bool) {
	report := &m.c.report
	if report.Decode(message) != nil || !m.c.task.Current(report.Payload) {
		return
	}
	partial := fragment.Partial{Origin: uint64(from), Payload: report.Payload}
	switch fractional := m.d.query.Routing == network.Fractional; {
	case report.Form == packet.FormTree && mine && !fractional:
		if m.counter != nil {
			m.counter.Add(uint64(from), report.Heard)
		}
	case report.Form == packet.FormMultipath && m.counter != nil:
		counter := m.d.newCounter()
		if _, err := counter.Decode(report.Counter); err != nil {
			return
		}
		m.counter.Merge(counter)
		partial.Multipath = true
	case report.Form == packet.FormShared && fractional && slices.Contains(report.Parents, m.c.ID):
		partial.Shares, mine = len(report.Parents), true
		report.Heard = share(report.Heard, report.Parents, m.c.ID)
	default:
		return
	}
	if mine {
		m.byTree += report.Heard
		m.children++
		m.d.markAnswered(m.c, from)
	}
	m.kept = m.kept && report.Keep
	_ = m.c.task.Absorb(partial) // the task sends the error on in place of its payload
}

// share divides a count between parents. The first takes the remainder, so that nothing is lost.
func share(heard uint64, parents []uint32, id uint32) uint64 {
	n := uint64(len(parents))
	if parents[0] == id {
		return heard/n + heard%n
	}
	return heard / n
}

// lossMemoryEpochs is about how many epochs a mote's measure of loss covers.
const lossMemoryEpochs = 16

// measureLoss notes how much of the subtree a tree would have delivered.
func (d *Duty) measureLoss(route *routing.Route, byTree uint64) {
	if d.wave == 0 && d.query.Routing.Adaptive() {
		d.samples = min(d.samples+1, lossMemoryEpochs)
		missing := max(0, 1-float32(byTree)/float32(route.Subtree))
		d.missing += (missing - d.missing) / float32(d.samples)
	}
}

// listeningTime returns how long the radio was on for the reports of one wave.
func (d *Duty) listeningTime(route *routing.Route) packet.Time {
	switch {
	case d.inDelta && route.Earshot > 0:
		return turnTime(d.query.Slot, max(int64(route.Earshot), routing.HopCost))
	case len(route.Children) > 0 || d.overhears() && route.Earshot > 0:
		return d.query.Slot
	}
	return 0
}
