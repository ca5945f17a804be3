package mote

import (
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
)

// takeTurn ends the gathering of a wave, and sends its result on.
func (d *Duty) takeTurn(c *Context) {
	c.Listened += d.listeningTime(c.Route)
	switch {
	case !c.Route.Joined:
		d.rest()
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
		r := acquire(&d.round)
		r.out = c.task.Emit(report.AppendPrefix(r.out))
		if d.staysSilent(c, r.out, report.Keep) {
			break
		}
		c.PayloadBytes += c.task.SummaryBytes()
		r.reports = append(r.reports, outgoing{end: len(r.out)})
		d.startSending(c, report.Form == packet.FormMultipath || len(report.Parents) > 1)
		return
	}
	d.rest()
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

func (d *Duty) newYield() *Yield {
	return &Yield{Query: d.id, Epoch: d.epoch, Wave: d.wave, Seed: d.query.seed(d.epoch)}
}

func (d *Duty) yieldSummary(c *Context, m *merger) *Yield {
	y := d.newYield()
	y.Partials = []fragment.Partial{{Origin: uint64(c.ID), Payload: c.task.Emit(nil), Multipath: m.counter != nil}}
	y.ByTree, y.Counter = float64(m.byTree), m.counter
	if d.query.Routing == network.Fractional {
		y.ByTree /= packet.WholeMote
	}
	return y
}
