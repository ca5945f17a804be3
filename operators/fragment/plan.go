// Package fragment is the part of a plan that runs on the motes: filters,
// grouping and summaries, in a compact versioned encoding.
//
// The base station encodes a [Plan], and each mote decodes it to a [Program].
// In every wave a [Task] turns the mote's readings and its children's payloads
// into one payload, and a [Collector] turns what reaches the base station into
// rows. Nothing here does I/O or reads a clock.
//
// It is not a public API.
package fragment

import (
	"slices"
	"time"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Plan is everything that one statement asks of the motes.
type Plan struct {
	Scans []Scan
	// Collect has the motes send rows, and the base station summarise them.
	Collect bool
	// Fractional says that several parents may split a payload. What cannot be
	// divided then travels in its duplicate-insensitive form.
	Fractional bool
	// Steady has every wave carry every summary, so that a mote's payload
	// changes only when its readings or its parameters make it.
	Steady bool

	// Zone and MemoryBytes concern the base station alone. Their zero values
	// mean UTC and 1 GiB of results in an epoch.
	Zone        *time.Location
	MemoryBytes int64
}

// Scan is one use of sensors or readings. Each row of its result holds its
// Keys and then one value for each of its Calls.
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
	Calls   []aggregate.Call

	// Limit, unless 0, says that only so many rows are wanted of a scan that is
	// not Grouped: the first by OrderBy. The result may hold more, in any order.
	Limit   int
	OrderBy []SortKey

	// Summaries are what the motes compute, and Calls[i] reads Summaries[Uses[i]].
	// The cost planner fills both.
	Summaries []Summary
	Uses      []int
}

// SortKey orders rows by one of a scan's Keys.
type SortKey struct {
	Key                    int
	Descending, NullsFirst bool
}

// Summary is one partial aggregate, which several calls may share.
type Summary struct {
	Input, Filter expr.Expr
	Spec          summary.Spec
	// Deadband is how far a mote's input may drift before it reports the change.
	Deadband float64
}

// fields returns the parts of an input that is a record. They go on the air one by one.
func (s *Summary) fields() []expr.Expr {
	if record, ok := s.Input.(*expr.Row); ok {
		return record.Fields
	}
	return nil
}

// Selective reports whether a summary with the given filter may get only some of the scan's rows.
func (s *Scan) Selective(filter expr.Expr) bool {
	return len(s.Keys) > 0 || s.Filter != nil || filter != nil
}

// exprs returns the places of the expressions that motes evaluate.
func (s *Scan) exprs() []*expr.Expr {
	places := []*expr.Expr{&s.From, &s.To, &s.Filter}
	for i := range s.Keys {
		places = append(places, &s.Keys[i])
	}
	for i := range s.Summaries {
		places = append(places, &s.Summaries[i].Filter)
		fields := s.Summaries[i].fields()
		for j := range fields {
			places = append(places, &fields[j])
		}
		if fields == nil {
			places = append(places, &s.Summaries[i].Input)
		}
	}
	return places
}

// packed returns the scan with only the columns that it uses, in slots 0, 1, 2 and so on.
func (s Scan) packed() Scan {
	columns, slots := s.Columns, s.Slots
	s.Columns, s.Slots, s.Keys, s.Summaries = nil, nil, slices.Clone(s.Keys), slices.Clone(s.Summaries)
	for i := range s.Summaries {
		if fields := s.Summaries[i].fields(); fields != nil {
			s.Summaries[i].Input = &expr.Row{Fields: slices.Clone(fields)}
		}
	}
	var used []expr.Slot
	renumber := func(e expr.Expr) expr.Expr {
		column, ok := e.(*expr.Column)
		if !ok {
			return e
		}
		if i := slices.Index(slots, column.Slot); i >= 0 && !slices.Contains(used, column.Slot) {
			used = append(used, column.Slot)
			s.Columns, s.Slots = append(s.Columns, columns[i]), append(s.Slots, expr.Slot(len(s.Slots)))
		}
		return &expr.Column{Slot: expr.Slot(slices.Index(used, column.Slot)), Typ: column.Typ, Name: column.Name}
	}
	for _, place := range s.exprs() {
		*place = expr.Rewrite(*place, renumber)
	}
	return s
}

// raw returns the scan that sends, of each row, the columns that a packed scan groups and summarises.
func (s Scan) raw() Scan {
	if !s.Grouped {
		return s
	}
	raw := Scan{Log: s.Log, Columns: s.Columns, Slots: s.Slots, From: s.From, To: s.To, Filter: s.Filter}
	s.Filter = nil
	for i, column := range s.Columns {
		if slices.ContainsFunc(s.exprs(), func(e *expr.Expr) bool { return slices.Contains(expr.Slots(*e), s.Slots[i]) }) {
			raw.Keys = append(raw.Keys, &expr.Column{Slot: s.Slots[i], Typ: column.Type, Name: column.Name})
		}
	}
	return raw
}
