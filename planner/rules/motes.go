package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// projectedScan matches projections over a sensor scan, and returns what each
// of their slots is in terms of the scan's. The scan is nil if n is anything else.
func projectedScan(n relational.Node) (*relational.SensorScan, []relational.Assignment) {
	base, columns := unprojected(n)
	scan, _ := base.(*relational.SensorScan)
	return scan, columns
}

// unprojected returns the first node below n's projections, and what each of
// their slots is in terms of that node's. It stops at one that cannot be repeated.
func unprojected(n relational.Node) (relational.Node, []relational.Assignment) {
	switch n := n.(type) {
	case *relational.Narrow:
		return unprojected(n.Child)
	case *relational.Project:
		if len(unrepeatableSlots(n.Columns)) > 0 {
			break
		}
		base, columns := unprojected(n.Child)
		below := columns
		for _, column := range n.Columns {
			if !substitutesWell(column.Expr, below) {
				return n, nil
			}
			columns = append(columns, relational.Assignment{Slot: column.Slot, Expr: substitute(column.Expr, below)})
		}
		return base, columns
	}
	return n, nil
}

// runsOnMotes reports whether motes that have read the slots can evaluate e.
// Parameters are filled in before a plan goes out.
func runsOnMotes(e expr.Expr, slots []expr.Slot) bool {
	return readsOnly(e, slots) && expr.Portable(expr.Rewrite(e, func(e expr.Expr) expr.Expr {
		if param, ok := e.(*expr.Param); ok {
			return &expr.Const{Typ: param.Typ}
		}
		return e
	}))
}

// epochColumns returns the columns of a scan that are the same for all the rows
// of an epoch, as the base station computes them.
func epochColumns(scan *relational.SensorScan) []relational.Assignment {
	var columns []relational.Assignment
	for i, column := range scan.Columns {
		switch {
		case column.Name == "epoch":
			columns = append(columns, relational.Assignment{Slot: scan.Slots[i], Expr: relational.EpochNumber})
		case column.Name == "time" && !scan.Log:
			columns = append(columns, relational.Assignment{Slot: scan.Slots[i], Expr: relational.EpochTime})
		}
	}
	return columns
}

// splitKeys separates the keys that the motes must send from those that the
// base station can compute alone, which it returns in that form.
func splitKeys(scan *relational.SensorScan, keys []relational.Assignment) (sent, known []relational.Assignment) {
	for _, key := range keys {
		if atBase := substitute(key.Expr, epochColumns(scan)); reads(atBase, scan.Slots) {
			sent = append(sent, key)
		} else {
			known = append(known, relational.Assignment{Slot: key.Slot, Expr: atBase})
		}
	}
	return sent, known
}

func keysRunOnMotes(keys []relational.Assignment, scan *relational.SensorScan) bool {
	return !slices.ContainsFunc(keys, func(key relational.Assignment) bool { return !runsOnMotes(key.Expr, scan.Slots) })
}

// gather asks the motes for the keys and the calls, whose results go into
// callSlots. The motes read only the columns that they need, into slots numbered
// from 0, so that equal requests from different statements look the same.
func gather(scan *relational.SensorScan, grouped bool, keys []relational.Assignment, calls []aggregate.Call, callSlots []expr.Slot) *relational.Gather {
	g := &relational.Gather{Scan: fragment.Scan{Log: scan.Log, From: scan.From, To: scan.To, Grouped: grouped}}
	var read []expr.Slot
	renumber := func(e expr.Expr) expr.Expr {
		return expr.Rewrite(e, func(e expr.Expr) expr.Expr {
			column, ok := e.(*expr.Column)
			if !ok {
				return e
			}
			if !slices.Contains(read, column.Slot) {
				source := scan.Columns[slices.Index(scan.Slots, column.Slot)]
				g.Scan.Columns = append(g.Scan.Columns, types.Column{Name: source.Name, Type: source.Type})
				g.Scan.Slots = append(g.Scan.Slots, expr.Slot(len(read)))
				read = append(read, column.Slot)
			}
			i := slices.Index(read, column.Slot)
			return &expr.Column{Slot: expr.Slot(i), Typ: column.Typ, Name: g.Scan.Columns[i].Name}
		})
	}
	for _, key := range keys {
		g.Scan.Keys = append(g.Scan.Keys, renumber(key.Expr))
		g.Slots = append(g.Slots, key.Slot)
	}
	for _, call := range calls {
		g.Scan.Calls = append(g.Scan.Calls, call.Rewrite(renumber))
	}
	g.Slots = append(g.Slots, callSlots...)
	g.Scan.Filter = renumber(scan.Filter)
	return g
}
