// Package fragment is the part of a plan that runs on the motes: filters,
// grouping and summaries, in a compact versioned encoding.
//
// It is not a public API.
package fragment

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Plan is everything that one statement asks of the motes.
type Plan struct {
	Scans []Scan
}

// Scan is one use of sensors or readings.
type Scan struct {
	Log bool // readings rather than sensors
	// Columns are read into Slots, which the expressions below refer to.
	Columns []types.Column
	Slots   []expr.Slot
	// From and To, if set, bound the time column, so that motes read only that
	// part of the log. They refer to no column, and Filter still applies.
	From, To expr.Expr
	Filter   expr.Expr
	// Keys are the grouping columns or, unless Grouped, the columns of each row.
	Keys    []expr.Expr
	Grouped bool
}
