package station

import (
	"maps"
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
)

// Roster is the latest announcement of every mote that has joined. A mote stays
// in it when it falls silent, so that coverage shows the gap.
type Roster struct {
	base    uint32
	members map[uint32]*Member
	census  *routing.Census // nil after a change
}

// Member is what the base station knows of one mote.
type Member struct {
	packet.Announcement
	LastHeard time.Time
}

// NewRoster returns a roster without members. The base station announces itself like any other mote.
func NewRoster(base uint32) *Roster { return &Roster{base: base, members: map[uint32]*Member{}} }

// Record takes an announcement, and keeps it.
func (r *Roster) Record(id uint32, a packet.Announcement, at time.Time) {
	if old := r.members[id]; old == nil || old.Parent != a.Parent || old.Up != a.Up || len(old.Hears) != len(a.Hears) {
		r.census = nil
	}
	r.members[id] = &Member{Announcement: a, LastHeard: at}
}

// Len returns the number of motes that have joined.
func (r *Roster) Len() int { return len(r.members) }

// IDs returns the members' ids in order.
func (r *Roster) IDs() []uint32 { return slices.Sorted(maps.Keys(r.members)) }

// Member returns a mote's entry, which must not be changed, or nil.
func (r *Roster) Member(id uint32) *Member { return r.members[id] }

// Census surveys the tree that the members last reported.
func (r *Roster) Census() *routing.Census {
	if r.census != nil {
		return r.census
	}
	children := map[uint32][]uint32{}
	for _, id := range r.IDs() {
		if parent := r.members[id].Parent; id != r.base {
			children[parent] = append(children[parent], id)
		}
	}
	ids, branches := []uint32{r.base}, []routing.Branch{{Up: packet.Perfect}}
	for i := 0; i < len(ids); i++ {
		if m := r.members[ids[i]]; m != nil {
			for _, h := range m.Hears {
				branches[i].Hear(h.Quality)
			}
		}
		for _, child := range children[ids[i]] {
			ids, branches = append(ids, child), append(branches, routing.Branch{Parent: int32(i), Up: r.members[child].Up})
		}
	}
	r.census = routing.NewCensus(branches)
	return r.census
}

// Motes returns the table motes, in order of id.
func (r *Roster) Motes() []network.Mote {
	rows := make([]network.Mote, 0, len(r.members))
	for _, id := range r.IDs() {
		m := r.members[id]
		row := network.Mote{
			ID: id, X: m.Profile.X, Y: m.Profile.Y, Unplaced: !m.Profile.Placed, Joined: true, Parent: m.Parent, Depth: int(m.Depth),
			Multipath: m.Multipath, LastHeard: m.LastHeard,
		}
		SetMeter(&row, m.Meter)
		rows = append(rows, row)
	}
	return rows
}

// SetMeter fills in a mote's totals, and the energy that the radio model gives for them.
func SetMeter(row *network.Mote, m packet.Meter) {
	row.BytesSent, row.BytesReceived, row.BeaconBytes = m.BytesSent, m.BytesReceived, m.BeaconBytes
	row.PacketsSent, row.PacketsReceived = m.PacketsSent, m.PacketsReceived
	row.EnergyUsedJoules = EnergyJoules(m)
}

// EnergyJoules returns what a mote has spent on its radio and in sleep.
func EnergyJoules(m packet.Meter) float64 {
	return network.Joules(m.BytesSent, m.BytesReceived, m.Listened.Duration()) + float64(m.Uptime)/1e6*network.SleepWatts
}

// Links returns the table links, in order of receiver and sender.
func (r *Roster) Links() []network.Link {
	var rows []network.Link
	for _, id := range r.IDs() {
		for _, h := range r.members[id].Hears {
			if h.Quality > 0 {
				rows = append(rows, network.Link{Sender: h.Sender, Receiver: id, Delivery: h.Quality.Delivery()})
			}
		}
	}
	return rows
}

// Describe fills in what a census tells of a network.
func Describe(info *network.Info, c *routing.Census) {
	info.Subtrees, info.Height, info.MeanDepth = c.Subtrees, len(c.Heights), c.MeanDepth
	info.LinkDelivery, info.Audience, info.MaxChildren = c.MeanDelivery, c.MeanAudience, c.MaxChildren
}
