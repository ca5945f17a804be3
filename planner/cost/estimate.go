package cost

import (
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
)

// Sizes that the model supposes.
const (
	sectionBytes  = 1
	paramBytes    = 8
	scheduleBytes = 24
	// counterBytesPerMote is the cost of a mote in the list of those that a multipath report counts.
	counterBytesPerMote = 1
)

// traffic is the payload of one tier's motes, on a tree and on multipath.
type traffic struct{ tree, multipath float64 }

// summaryTraffic returns what a mote sends of one summary, over all groups.
func summaryTraffic(spec *summary.Spec, l load, at tier, routing network.Routing) traffic {
	bytes := func(kind *summary.Kind, place summary.Place) float64 {
		motes := float64(place.Subtree)
		groups := l.groups(motes)
		return groups * kind.Bytes(spec, motes*l.rowsPerMote/groups, place)
	}
	var t traffic
	if spec.Multipath != nil {
		t.multipath = bytes(spec.Multipath, at.widened())
	}
	if t.tree = t.multipath; routing != network.Fractional || spec.Multipath == nil {
		t.tree = bytes(spec.Tree, at.place)
	}
	return t
}

// price estimates a summary as if it travelled alone.
func (c *chooser) price(spec summary.Spec) candidate {
	priced := candidate{spec: spec}
	for _, tier := range c.radio.tiers {
		payload, message := c.radio.message(summaryTraffic(&spec, c.load, tier, c.routing), tier, c.routing)
		priced.payloadBytes += tier.motes * payload
		priced.radioBytes += tier.motes * c.radio.unicast(message)
	}
	priced.radioBytes += c.radio.extraWaves(spec.Tree.Waves)
	return priced
}

// message returns a mote's payload, and the whole message that carries it.
func (r *radio) message(t traffic, at tier, routing network.Routing) (payloadBytes, messageBytes float64) {
	if !r.usesMultipath(routing) {
		return t.tree, t.tree + sectionBytes
	}
	// A sketch counts the motes, in at most this share of a packet.
	counterBytes := min(counterBytesPerMote*float64(at.widened().Subtree), 0.375*float64(r.info.PacketBytes))
	return t.multipath, t.multipath + sectionBytes + counterBytes
}

// extraWaves returns the bytes of the short waves that a protocol runs beside the one with its summaries.
func (r *radio) extraWaves(waves int) float64 {
	return float64(max(waves-1, 0)) * (r.flood(paramBytes) + float64(r.info.Motes-1)*r.unicast(paramBytes))
}

// estimate adds up a whole design, whose summaries share their packets.
func (p *planner) estimate(d *design, planBytes int) {
	e, routing, waves := &d.estimate, d.options.Routing, 1
	for _, tier := range p.radio.tiers {
		all := p.traffic(d, tier)
		payload, message := p.radio.message(all, tier, routing)
		radio := p.radio.unicast(message)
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
	d.coverage = p.radio.coverage(p.radio.usesMultipath(routing), waves, func(at tier) float64 {
		_, message := p.radio.message(p.traffic(d, at), at, routing)
		return message
	})
	e.RadioBytes += p.radio.extraWaves(waves)
	if !p.schedule.standing() {
		e.RadioBytes += p.radio.flood(float64(planBytes + scheduleBytes))
	} else if p.schedule.Epochs > 0 {
		e.RadioBytes += p.radio.flood(float64(planBytes+scheduleBytes)) / float64(p.schedule.Epochs)
	}
}

// traffic returns what a mote sends for all scans.
func (p *planner) traffic(d *design, at tier) traffic {
	var all traffic
	for i := range p.scans {
		t := p.scanTraffic(d, i, at)
		all.tree, all.multipath = all.tree+t.tree, all.multipath+t.multipath
	}
	return all
}

// scanTraffic returns what a mote sends for one scan.
func (p *planner) scanTraffic(d *design, number int, at tier) traffic {
	scan := &p.scans[number]
	l, motes := p.loadOf(scan), float64(at.place.Subtree)
	if !scan.Grouped || d.options.Routing == network.Collect {
		rows := motes * l.rowsPerMote
		if scan.Limit > 0 && !scan.Grouped {
			rows = min(rows, float64(scan.Limit))
		}
		bytes := rows * rowBytes(scan, l)
		return traffic{tree: bytes, multipath: bytes * float64(at.widened().Subtree) / motes}
	}
	keys := l.groups(motes) * l.keyBytes
	all := traffic{keys, keys}
	for _, s := range d.shares[number] {
		t := summaryTraffic(&s.spec, l, at, d.options.Routing)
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
