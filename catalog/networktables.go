package catalog

import (
	"context"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

type networkKey struct{}

// WithNetwork makes the tables motes and links describe a connection's private
// network in place of the catalog's own.
func WithNetwork(ctx context.Context, net network.Network) context.Context {
	return context.WithValue(ctx, networkKey{}, net)
}

func networkRelations(net network.Network) []*Relation {
	moteFields, linkFields := moteFields, linkFields
	if net.Info().Sites != nil {
		moteFields = slices.Concat(moteFields, []Field[network.Mote]{siteField(func(m network.Mote) string { return m.Site })})
		linkFields = slices.Concat(linkFields, []Field[network.Link]{siteField(func(l network.Link) string { return l.Site })})
	}
	current := func(env *expr.Env) network.Network {
		if private, ok := env.Context.Value(networkKey{}).(network.Network); ok {
			return private
		}
		return net
	}
	return []*Relation{
		{Schema: Public, Name: "sensors", Kind: Sensors, network: net, Comment: "One row for each mote that has a sample in this epoch."},
		{Schema: Public, Name: "readings", Kind: Readings, network: net, Comment: "The logs that the motes keep, up to the clock."},
		NewVirtual(Public, "One row for each known mote: its place, its route and what it has spent.",
			NewTable("motes", moteFields, func(env *expr.Env) ([]network.Mote, error) { return current(env).Motes(env.Context) })),
		NewVirtual(Public, "Who hears whom, and how well.",
			NewTable("links", linkFields, func(env *expr.Env) ([]network.Link, error) { return current(env).Links(env.Context) })),
	}
}

func siteField[T network.Mote | network.Link](site func(T) string) Field[T] {
	return TextField("site", "The site that the mote belongs to.", site)
}

func isPlaced(m network.Mote) bool { return !m.Unplaced }

var moteFields = []Field[network.Mote]{
	IntField("nodeid", types.Int4, "The mote's id.", func(m network.Mote) int64 { return int64(m.ID) }),
	FloatField("x", "Its position, in metres.", func(m network.Mote) float64 { return m.X }).When(isPlaced),
	FloatField("y", "Its position, in metres.", func(m network.Mote) float64 { return m.Y }).When(isPlaced),
	BoolField("joined", "Whether it has found a route to the base station.", func(m network.Mote) bool { return m.Joined }),
	IntField("parent", types.Int4, "The mote that it sends to; NULL at the base station.", func(m network.Mote) int64 { return int64(m.Parent) }).
		When(func(m network.Mote) bool { return m.Joined && m.Parent != m.ID }),
	IntField("depth", types.Int4, "Hops to the base station.", func(m network.Mote) int64 { return int64(m.Depth) }).
		When(func(m network.Mote) bool { return m.Joined }),
	TextField("mode", "tree, or multipath in a delta or under rings.", func(m network.Mote) string {
		if m.Multipath {
			return "multipath"
		}
		return "tree"
	}),
	NewField("last_heard", types.Timestamptz, "When the base station last had news of it.", func(m network.Mote) types.Value { return types.NewTime(m.LastHeard) }).
		When(func(m network.Mote) bool { return !m.LastHeard.IsZero() }),
	IntField("bytes_sent", types.Int8, "Bytes that it has put on the air.", func(m network.Mote) int64 { return m.BytesSent }),
	IntField("bytes_received", types.Int8, "Bytes that it has received.", func(m network.Mote) int64 { return m.BytesReceived }),
	IntField("packets_sent", types.Int8, "Packets that it has put on the air.", func(m network.Mote) int64 { return m.PacketsSent }),
	IntField("packets_received", types.Int8, "Packets that it has received.", func(m network.Mote) int64 { return m.PacketsReceived }),
	IntField("beacon_bytes", types.Int8, "Bytes of beacons that it has sent, which belong to no query.", func(m network.Mote) int64 { return m.BeaconBytes }),
	FloatField("energy", "Joules spent on sending, receiving and listening.", func(m network.Mote) float64 { return m.EnergyUsedJoules }),
}

var linkFields = []Field[network.Link]{
	IntField("sender", types.Int4, "The mote that sends.", func(l network.Link) int64 { return int64(l.Sender) }),
	IntField("receiver", types.Int4, "The mote that hears it.", func(l network.Link) int64 { return int64(l.Receiver) }),
	FloatField("delivery", "The chance that one packet arrives.", func(l network.Link) float64 { return l.Delivery }),
}
