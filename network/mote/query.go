package mote

import (
	"bytes"
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
)

// query is a decoded query. It is immutable, so motes in one process share it.
type query struct {
	packet.Query
	encoded []byte
	program *fragment.Program
}

// decodeQuery reads the front of a message, and returns the order that follows.
func (c *Context) decodeQuery(message []byte) (*query, []byte, error) {
	if q := c.lastQuery; q != nil && bytes.HasPrefix(message, q.encoded) {
		return q, message[len(q.encoded):], nil
	}
	q := &query{encoded: slices.Clone(message)}
	order, err := q.Decode(q.encoded)
	if err != nil {
		return nil, nil, err
	}
	q.encoded = q.encoded[:len(message)-len(order)]
	if q.program, err = fragment.Decode(q.Program); err != nil {
		return nil, nil, err
	}
	c.lastQuery = q
	return q, order, nil
}

// staggers is how many turns the motes of one ring of a delta are spread over,
// each a [routing.HopCost]th of a slot. Later ones overhear earlier ones.
const staggers = routing.HopCost / 2

// WaveLength returns how long a wave takes. First orders go down, for which
// each hop has a quarter of a slot, and then reports come up.
func WaveLength(r network.Routing, slot packet.Time, extent packet.Extent) packet.Time {
	return turnTime(slot, descent(extent)+farthest(r, extent))
}

func descent(extent packet.Extent) int64 { return (int64(extent.Height) + 4) * routing.HopCost / 4 }

// farthest returns the distance from the base station of those that send first.
func farthest(r network.Routing, extent packet.Extent) int64 {
	if r.Multipath() {
		return int64(extent.Reach) + staggers
	}
	return int64(max(extent.Height, 1)-1) * routing.HopCost
}

func turnTime(slot packet.Time, turns int64) packet.Time {
	return packet.Time(turns) * max(slot/routing.HopCost, 1)
}

// sendDelay returns how long after the start of a wave a mote reports. On a
// tree that goes by depth. Under multipath it goes by path cost, so that a mote
// overhears all that are worse placed.
func (q *query) sendDelay(id uint32, route *routing.Route, staggered bool) packet.Time {
	distance := int64(route.Depth) * routing.HopCost
	if q.Routing.Multipath() {
		distance = int64(route.Cost)
	}
	if staggered && route.Depth > 0 {
		distance += int64(mix(uint64(id)) % staggers)
	}
	return turnTime(q.Slot, descent(route.Network)+max(farthest(q.Routing, route.Network)-distance, 0))
}

func (q *query) begins(epoch int64) packet.Time { return q.Begin + packet.Time(epoch-q.First)*q.Pace }

// epochAt returns the epoch under way, which is First-1 before the query begins.
func (q *query) epochAt(t packet.Time) int64 {
	if t < q.Begin {
		return q.First - 1
	}
	return q.First + int64((t-q.Begin)/q.Pace)
}

func (q *query) over(epoch int64) bool { return q.Last != 0 && epoch > q.Last }

func (q *query) sampleTime(epoch int64) packet.Time {
	return q.Start + packet.Time(epoch-q.First)*q.Period
}

// seed is the same at every mote in an epoch. Networks that answer together have
// different clocks, so theirs goes by the epoch's number.
func (q *query) seed(epoch int64) uint64 {
	if q.Part != 0 {
		return mix(mix(q.Seed) ^ uint64(epoch))
	}
	return mix(mix(q.Seed) ^ uint64(q.sampleTime(epoch)))
}

// mix scatters the bits of x.
func mix(x uint64) uint64 {
	for range 3 {
		x = (x ^ x>>32 + 1) * 0x9e3779b97f4a7c15
	}
	return x ^ x>>29
}

// PlaceOf returns a mote's place as summaries are told it.
func PlaceOf(id uint32, route *routing.Route) fragment.Place {
	return fragment.Place{
		Parent: route.Parent,
		Place: summary.Place{
			Mote:      id,
			Depth:     int(route.Depth),
			Height:    int(route.Height),
			Subtree:   int(route.Subtree),
			Network:   int(max(route.Network.Motes, route.Subtree)),
			MaxHeight: int(max(route.Network.Height, route.Height)),
		},
	}
}

// step returns what the plan's mote part is told for the present wave.
func (d *Duty) step(c *Context, multipath bool) fragment.Step {
	q, epoch := d.query, max(d.epoch, d.query.First)
	step := fragment.Step{
		Program:   q.program,
		Epoch:     epoch,
		Time:      time.UnixMicro(int64(q.sampleTime(epoch))),
		Wave:      int(d.wave),
		Seed:      q.seed(epoch),
		Place:     PlaceOf(c.ID, c.Route),
		Params:    d.order.Params,
		Multipath: multipath,
		Salt:      uint64(q.Part) << 32,
	}
	if q.program.Remembers() {
		step.Memory = &d.remember().memory
	}
	return step
}
