package packet

import "github.com/rootward/rootward/types"

// Announcement tells the base station about the mote [Header.Origin].
type Announcement struct {
	Parent, Depth uint32
	Up            Quality // of the link to the parent
	Multipath     bool
	Profile       Profile
	Hears         []Hearing
	Meter         Meter
	Queries       []QueryMeter
}

// Profile is where a mote stands, and what it can be asked for.
type Profile struct {
	// Placed is set if X and Y are known.
	Placed  bool
	X, Y    float64
	Columns []Column
	// The log holds so many Readings, usually Spacing apart.
	Readings int64
	Spacing  Time
}

// Column is a label or an attribute.
type Column struct {
	Name  string
	Type  types.Type
	Label bool
	Value string // of a label, as text
}

// Meter is a mote's running totals since it started. Bytes include the transport's overhead.
type Meter struct {
	BytesSent, BytesReceived     int64
	PacketsSent, PacketsReceived int64
	BeaconBytes                  int64 // the part of BytesSent that belongs to no query
	Listened, Uptime             Time
}

// QueryMeter is a mote's running totals for one query.
type QueryMeter struct {
	Query                    uint16
	BytesSent, BytesReceived int64
	PacketsSent              int64
	PayloadBytes             int64
	LastPayloadBytes         int64 // in the latest epoch
	Listened                 Time
}

// Append appends the encoded announcement to dst.
func (a *Announcement) Append(dst []byte) []byte {
	dst = appendNaturals(dst, a.Parent, a.Depth)
	dst = append(dst, byte(a.Up), flag(a.Multipath, 1)|flag(a.Profile.Placed, 2)|flag(a.Profile.Readings > 0, 4))
	if a.Profile.Placed {
		dst = appendFloat(appendFloat(dst, a.Profile.X), a.Profile.Y)
	}
	if a.Profile.Readings > 0 {
		dst = appendNaturals(dst, a.Profile.Readings, int64(a.Profile.Spacing))
	}
	dst = appendNaturals(dst, len(a.Profile.Columns))
	for _, c := range a.Profile.Columns {
		dst = append(appendUint32(appendBytes(dst, c.Name), uint32(c.Type)), flag(c.Label, 1))
		if c.Label {
			dst = appendBytes(dst, c.Value)
		}
	}
	m := &a.Meter
	dst = appendNaturals(appendHearings(dst, a.Hears), m.BytesSent, m.BytesReceived, m.PacketsSent, m.PacketsReceived,
		m.BeaconBytes, int64(m.Listened), int64(m.Uptime), int64(len(a.Queries)))
	for _, q := range a.Queries {
		dst = appendNaturals(dst, int64(q.Query), q.BytesSent, q.BytesReceived, q.PacketsSent, q.PayloadBytes,
			q.LastPayloadBytes, int64(q.Listened))
	}
	return dst
}

// Decode reads an announcement. The result does not point into the message.
func (a *Announcement) Decode(message []byte) error {
	r := reader{src: message}
	*a = Announcement{Parent: r.uint32(), Depth: r.uint32(), Up: Quality(r.byte())}
	flags := r.upTo(7)
	if a.Multipath = flags&1 != 0; flags&2 != 0 {
		a.Profile = Profile{Placed: true, X: r.float(), Y: r.float()}
	}
	if flags&4 != 0 {
		a.Profile.Readings, a.Profile.Spacing = r.natural(), Time(r.natural())
		r.require(a.Profile.Readings > 0)
	}
	for n := r.count(); n > 0 && !r.failed; n-- {
		c := Column{Name: string(r.bytes()), Type: types.Type(r.uint32()), Label: r.upTo(1) == 1}
		if c.Label {
			c.Value = string(r.bytes())
		}
		a.Profile.Columns = append(a.Profile.Columns, c)
	}
	a.Hears = r.hearings(nil)
	a.Meter = Meter{r.natural(), r.natural(), r.natural(), r.natural(), r.natural(), Time(r.natural()), Time(r.natural())}
	for n := r.count(); n > 0 && !r.failed; n-- {
		a.Queries = append(a.Queries, QueryMeter{
			uint16(r.upTo(1<<16 - 1)), r.natural(), r.natural(), r.natural(), r.natural(), r.natural(), Time(r.natural()),
		})
	}
	return r.end()
}
