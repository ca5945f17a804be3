package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
)

// Reads is what a node or an expression depends on outside itself.
type Reads struct {
	Slots    []expr.Slot // in rising order
	CTEs     []*CTE
	Volatile bool // it calls a volatile function
}

// FreeSlots returns the slots of enclosing queries that n reads.
func FreeSlots(n Node) []expr.Slot { return ReadsOf(n).Slots }

// ReadsOf returns what n depends on.
func ReadsOf(n Node) Reads { return findReads(func(v Visitor) { v.Walk(n) }) }

// ReadsOfExpr returns what e depends on, its subqueries included.
func ReadsOfExpr(e expr.Expr) Reads { return findReads(func(v Visitor) { v.WalkExpr(e) }) }

// Any reports whether any of the slots is read.
func (r Reads) Any(slots []expr.Slot) bool {
	return slices.ContainsFunc(slots, func(slot expr.Slot) bool {
		_, found := slices.BinarySearch(r.Slots, slot)
		return found
	})
}

func findReads(walk func(Visitor)) Reads {
	var r Reads
	var computed []expr.Slot
	var defined []*CTE
	walk(Visitor{
		Node: func(n Node) {
			computed = append(computed, Computes(n)...)
			switch n := n.(type) {
			case *With:
				defined = append(defined, n.CTE)
			case *Recursion:
				defined = append(defined, n.Working)
			case *CTEScan:
				if !slices.Contains(defined, n.CTE) && !slices.Contains(r.CTEs, n.CTE) {
					r.CTEs = append(r.CTEs, n.CTE)
				}
			}
		},
		Expr: func(e expr.Expr) {
			switch e := e.(type) {
			case *expr.Column:
				r.Slots = append(r.Slots, e.Slot)
			case *expr.Call:
				r.Volatile = r.Volatile || e.Func.Volatility == expr.Volatile
			case *Subquery:
				computed = append(computed, assignedSlots(e.Operands)...)
			}
		},
	})
	slices.Sort(r.Slots)
	slices.Sort(computed)
	r.Slots = slices.DeleteFunc(slices.Compact(r.Slots), func(slot expr.Slot) bool {
		_, found := slices.BinarySearch(computed, slot)
		return found
	})
	return r
}

// Computes returns the outputs of n that it does not pass on from a child.
func Computes(n Node) []expr.Slot {
	switch n := n.(type) {
	case *Filter, *Sort, *Limit, *Distinct, *Join, *With, *Sample, *Narrow, *Lookup:
		return nil
	case *Project:
		return assignedSlots(n.Columns)
	case *Window:
		return n.callSlots()
	}
	return n.Outputs()
}

// validity tells whether something computed earlier in the statement still
// holds: it does within one epoch, while the WITH queries that it read are the same.
type validity struct {
	ctes       []*CTE
	states     []*cteState
	epochIndex int64
	known      bool
}

// renew reports whether the thing must be computed again, and assumes that it will be.
func (v *validity) renew(x *Execution) bool {
	stale := !v.known || v.epochIndex != x.epochIndex
	if !v.known {
		v.states = make([]*cteState, len(v.ctes))
	}
	for i, cte := range v.ctes {
		stale = stale || v.states[i] != x.ctes[cte]
		v.states[i] = x.ctes[cte]
	}
	v.known, v.epochIndex = true, x.epochIndex
	return stale
}
