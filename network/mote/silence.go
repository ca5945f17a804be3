package mote

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/fragment"
)

// past is what a mote carries from wave to wave. Its methods accept nil.
//
// A parent may reuse a child's report for two reasons: the child promised to
// speak only of changes, or child_cache lets an old report fill a gap. Either
// way the child must not report to another parent while the first, or any mote
// above it, may still hold that report.
type past struct {
	memory   fragment.Memory
	children []cached // by rising id

	// sent is the last report, if it promised silence. Once acknowledged, it stands until sentUntil.
	sent      []byte
	acked     bool
	sentUntil int64

	// Until the epoch boundUntil, the mote reports only to the parents with this fingerprint.
	parents    uint64
	boundUntil int64
}

// cached is a child's last report.
type cached struct {
	id     uint32
	kept   bool  // the child promised to speak of any change
	until  int64 // the last epoch in which it may be used
	report []byte
}

func (d *Duty) remember() *past {
	if d.past == nil {
		d.past = new(past)
	}
	return d.past
}

// keptUntil returns the last epoch for which a promise made now holds. Promises
// all end together, every MaxSilence epochs, so that no report is ever made of
// older ones, however deep the tree.
func (q *query) keptUntil(epoch int64) int64 {
	return epoch + q.MaxSilence - 1 - (epoch-q.First)%q.MaxSilence
}

// mayCache is false beside a delta, where an old report and a new one could take different paths.
func (d *Duty) mayCache() bool {
	q := d.query
	return (q.MaxSilence > 0 || q.ChildCache > 0) && d.order.Delta == packet.NoDelta &&
		q.Routing != network.Rings && q.Routing != network.Collect
}

// reliableArrival is the chance of getting a change through below which a mote promises nothing.
const reliableArrival = 0.99

// mayKeep reports whether the mote can promise to speak only of changes.
func (d *Duty) mayKeep(route *routing.Route) bool {
	q := d.query
	return q.MaxSilence > 0 && q.Retries > 0 && d.mayCache() && routing.Arrival(route.Up, q.Retries) >= reliableArrival
}

// lastCachedEpoch returns the last epoch in which a report of the given epoch may be in use anywhere.
func (d *Duty) lastCachedEpoch(c *Context, epoch int64, kept bool) int64 {
	if kept {
		epoch = d.query.keptUntil(epoch)
	}
	return epoch + d.query.ChildCache*int64(max(c.Route.Network.Height, c.Route.Depth))
}

// fingerprint identifies the motes that reports go to. It is never 0.
func (d *Duty) fingerprint(route *routing.Route) uint64 {
	if d.query.Routing != network.Fractional {
		return uint64(route.Parent) + 1
	}
	var sum uint64
	for _, id := range route.Parents {
		sum += mix(uint64(id))
	}
	return sum | 1
}

// mayAddress reports whether the mote is free to report to its present parent.
func (d *Duty) mayAddress(c *Context) bool {
	return d.past == nil || d.epoch > d.past.boundUntil || d.past.parents == d.fingerprint(c.Route)
}

// distrust binds a mote that has restarted to whatever parent it had before.
func (p *past) distrust(until int64) { p.parents, p.boundUntil = 0, until }

// staysSilent reports whether the parent already has this report. If not, it notes that the report goes out.
func (d *Duty) staysSilent(c *Context, report []byte, keep bool) bool {
	if !keep {
		d.past.forgetSent()
		if d.query.ChildCache == 0 || !d.mayCache() {
			return false
		}
	}
	p := d.remember()
	if keep && p.acked && d.epoch <= p.sentUntil && bytes.Equal(report, p.sent) {
		return true
	}
	p.parents, p.boundUntil = d.fingerprint(c.Route), max(p.boundUntil, d.lastCachedEpoch(c, d.epoch, keep))
	if keep {
		p.sent, p.acked, p.sentUntil = append(p.sent[:0], report...), false, d.query.keptUntil(d.epoch)
	}
	return false
}

func (p *past) confirmSent() {
	if p != nil {
		p.acked = len(p.sent) > 0
	}
}

func (p *past) forgetSent() {
	if p != nil {
		p.sent, p.acked = p.sent[:0], false
	}
}

// cacheReport stores a child's report if it may be used again, and says whether it did.
func (d *Duty) cacheReport(c *Context, from uint32, message []byte) bool {
	q, report := d.query, &c.report
	entry := cached{id: from}
	switch {
	case report.Decode(message) != nil || report.Form == packet.FormMultipath:
		d.past.forgetChild(from)
		return false
	case report.Keep && q.MaxSilence > 0:
		entry.kept, entry.until = true, q.keptUntil(d.epoch)
	case q.ChildCache > 0 && d.wave == 0:
		entry.until = d.epoch + q.ChildCache
	default:
		d.past.forgetKept(from)
		return false
	}
	p := d.remember()
	i, found := p.find(from)
	if !found {
		p.children = slices.DeleteFunc(p.children, func(old cached) bool { return old.until < d.epoch-1 })
		i, _ = p.find(from)
		p.children = slices.Insert(p.children, i, entry)
	}
	entry.report = append(p.children[i].report[:0], message...)
	p.children[i] = entry
	return true
}

func (p *past) find(child uint32) (int, bool) {
	if p == nil {
		return 0, false
	}
	return slices.BinarySearchFunc(p.children, child, func(c cached, id uint32) int { return cmp.Compare(c.id, id) })
}

func (p *past) forgetChild(child uint32) {
	if i, found := p.find(child); found {
		p.children[i].until = 0
	}
}

// forgetKept ends a child's promise, because it has spoken.
func (p *past) forgetKept(child uint32) {
	if i, found := p.find(child); found && p.children[i].kept {
		p.children[i].until = 0
	}
}

// forgetChildren drops all cached reports, or only those without a promise.
func (p *past) forgetChildren(all bool) {
	if p != nil {
		p.children = slices.DeleteFunc(p.children, func(c cached) bool { return all || !c.kept })
	}
}
