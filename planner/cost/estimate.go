package cost

import (
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
)

// Sizes that the model supposes.
const (
	sectionBytes = 1
	paramBytes   = 8
	// overheardFactor is how many more motes' readings a multipath summary holds than a subtree's.
	overheardFactor = 3
)

// traffic is the payload of one tier's motes, on a tree and on multipath.
type traffic struct{ tree, multipath float64 }

// summaryTraffic returns what a mote sends of one summary, over all groups.
func summaryTraffic(spec *summary.Spec, l load, place summary.Place, routing network.Routing) traffic {
	bytes := func(kind *summary.Kind, place summary.Place) float64 {
		motes := float64(place.Subtree)
		groups := l.groups(motes)
		return groups * kind.Bytes(spec, motes*l.rowsPerMote/groups, place)
	}
	var t traffic
	if spec.Multipath != nil {
		wider := place
		wider.Subtree = min(1+overheardFactor*(place.Subtree-1), max(place.Network, 1))
		t.multipath = bytes(spec.Multipath, wider)
	}
	if t.tree = t.multipath; routing != network.Fractional || spec.Multipath == nil {
		t.tree = bytes(spec.Tree, place)
	}
	return t
}

// price estimates a summary as if it travelled alone.
func (c *chooser) price(spec summary.Spec) candidate {
	priced := candidate{spec: spec}
	for _, tier := range c.radio.tiers {
		payload, radio := c.radio.send(summaryTraffic(&spec, c.load, tier.place, c.routing), c.routing)
		priced.payloadBytes += tier.motes * payload
		priced.radioBytes += tier.motes * radio
	}
	priced.radioBytes += c.radio.extraWaves(spec.Tree.Waves)
	return priced
}

// send returns a mote's mean payload, and the bytes that it puts on the air to deliver it.
func (r *radio) send(t traffic, routing network.Routing) (payloadBytes, radioBytes float64) {
	many := r.multipathShare(routing)
	return (1-many)*t.tree + many*t.multipath, (1-many)*r.unicast(t.tree+sectionBytes) + many*r.broadcast(t.multipath+sectionBytes)
}

// extraWaves returns the bytes of the short waves that a protocol runs beside the one with its summaries.
func (r *radio) extraWaves(waves int) float64 {
	return float64(max(waves-1, 0)) * (r.flood(paramBytes) + float64(r.info.Motes-1)*r.unicast(paramBytes))
}

// estimate adds up a whole design, whose summaries share their packets.
func (p *planner) estimate(d *design, planBytes int) {
	e, routing, waves := &d.estimate, d.options.Routing, 1
	for _, tier := range p.radio.tiers {
		var all traffic
		for i := range p.scans {
			t := p.scanTraffic(d, i, tier.place)
			all.tree, all.multipath = all.tree+t.tree, all.multipath+t.multipath
		}
		payload, radio := p.radio.send(all, routing)
		if routing == network.Collect { // each mote's rows travel in packets of their own
			motes := float64(tier.place.Subtree)
			radio = motes * p.radio.unicast(all.tree/motes+sectionBytes)
		}
		e.PayloadBytes += tier.motes * payload
		e.RadioBytes += tier.motes * radio
		e.BusiestBytes = max(e.BusiestBytes, radio)
	}
	for _, shares := range d.shares {
		for _, s := range shares {
			waves = max(waves, s.spec.Tree.Waves)
		}
	}
	e.RadioBytes += p.radio.extraWaves(waves)
	if !p.schedule.standing() {
		e.RadioBytes += p.radio.flood(float64(planBytes))
	} else if p.schedule.Epochs > 0 {
		e.RadioBytes += p.radio.flood(float64(planBytes)) / float64(p.schedule.Epochs)
	}
}

// scanTraffic returns what a mote sends for one scan.
func (p *planner) scanTraffic(d *design, number int, place summary.Place) traffic {
	scan := &p.scans[number]
	l, motes := p.loadOf(scan), float64(place.Subtree)
	if !scan.Grouped || d.options.Routing == network.Collect {
		rows := motes * l.rowsPerMote
		if scan.Limit > 0 && !scan.Grouped {
			rows = min(rows, float64(scan.Limit))
		}
		bytes := rows * rowBytes(scan, l)
		return traffic{tree: bytes, multipath: overheardFactor * bytes}
	}
	keys := l.groups(motes) * l.keyBytes
	all := traffic{keys, keys}
	for _, s := range d.shares[number] {
		t := summaryTraffic(&s.spec, l, place, d.options.Routing)
		all.tree, all.multipath = all.tree+t.tree, all.multipath+t.multipath
	}
	return all
}

// rowBytes returns the size of one row as a mote sends it.
func rowBytes(scan *fragment.Scan, l load) float64 {
	if !scan.Grouped {
		return l.keyBytes
	}
	var bytes float64
	for _, column := range scan.Columns {
		bytes += exact.ValueBytes(column.Type)
	}
	return bytes
}
