// Package world describes what a simulated network is laid over: where the
// motes stand, who can hear whom, and what their sensors read.
//
// A world is immutable, so that many simulators can share it.
//
// It is not a public API.
package world

import (
	"time"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// World is a set of motes, numbered from 0 in order of their ids.
type World struct {
	IDs  []uint32
	X, Y []float64
	// Base is the number of the mote that is wired to the server.
	Base  int
	Links Links
	Data  Data
}

// Links says who hears whom.
type Links struct {
	// Receivers[Offsets[i]:Offsets[i+1]] are the motes that can hear mote i, in order.
	Offsets   []int32
	Receivers []int32
	// Delivery is parallel to Receivers, or nil if no link loses anything.
	Delivery []float32
}

// Data is what the motes sense. It is safe for concurrent use.
type Data interface {
	// Columns returns the labels, then the attributes.
	Columns() []types.Column
	// Span returns the instants that start and end stand for.
	Span() (start, end time.Time)
	// Recorded reports whether the data stops at its end, as a trace does.
	Recorded() bool
	// Spacing is the usual time between a mote's readings.
	Spacing() time.Duration
	// ReadingsPerMote is the mean length of a mote's log at an instant.
	ReadingsPerMote(at time.Time) float64
	// Read is [fragment.Source.Read] for one mote, without x and y.
	Read(mote int, seed uint64, req *fragment.Request, yield func(types.Row) bool)
}

// Read is [fragment.Source.Read] for the mote with the given number.
func (w *World) Read(mote int, seed uint64, req *fragment.Request, yield func(types.Row) bool) {
	if len(req.Row) != len(req.Columns) {
		req.Row = make(types.Row, len(req.Columns))
	}
	for i, column := range req.Columns {
		switch column.Name {
		case "x":
			req.Row[i] = types.NewFloat(w.X[mote])
		case "y":
			req.Row[i] = types.NewFloat(w.Y[mote])
		default:
			req.Row[i] = types.Null
		}
	}
	w.Data.Read(mote, seed, req, yield)
}
