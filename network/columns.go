package network

import "github.com/rootward/rootward/types"

// BuiltinColumns returns the columns that sensors and readings start with on every network.
func BuiltinColumns() []types.Column {
	return []types.Column{
		{Name: "epoch", Type: types.Int8, Comment: "The query's epoch, from 1."},
		{Name: "time", Type: types.Timestamptz, Comment: "When the reading was taken."},
		{Name: "nodeid", Type: types.Int4, Comment: "The mote's id."},
		{Name: "parent", Type: types.Int4, Comment: "The mote that it sends to; NULL at the base station."},
		{Name: "depth", Type: types.Int4, Comment: "Hops to the base station."},
		{Name: "x", Type: types.Float8, Comment: "The mote's position, in metres."},
		{Name: "y", Type: types.Float8, Comment: "The mote's position, in metres."},
	}
}
