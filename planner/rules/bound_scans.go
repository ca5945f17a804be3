package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// boundScans tells the motes which part of their logs to read, and a stored
// table which epochs or times. The conditions that it learns this from still apply.
func boundScans(p *planning, root relational.Node) relational.Node {
	root = rewriteEach(root, func(scan *relational.SensorScan) relational.Node {
		column := slices.IndexFunc(scan.Columns, func(c types.Column) bool { return c.Name == "time" })
		if !scan.Log || column < 0 {
			return scan
		}
		c := *scan
		c.From, c.To = p.bounds(scan.Filter, scan.Slots, column)
		if !runsOnMotes(c.From, nil) || !runsOnMotes(c.To, nil) {
			return scan
		}
		return &c
	})
	return rewriteEach(root, func(filter *relational.Filter) relational.Node {
		scan, ok := filter.Child.(*relational.TableScan)
		if !ok {
			return filter
		}
		if _, listed := scan.Table.(*relational.ListTable); listed {
			return filter
		}
		bounded := &relational.TableScan{Table: scan.Table, Slots: scan.Slots}
		for i, column := range scan.Table.Columns() {
			if column.Name != "epoch" && column.Name != "time" {
				continue
			}
			if low, high := p.bounds(filter.Condition, scan.Slots, i); low != nil || high != nil {
				bounded.Bounds = append(bounded.Bounds, relational.Bound{Column: i, Low: low, High: high})
			}
		}
		return &relational.Filter{Child: bounded, Condition: filter.Condition}
	})
}

// bounds returns the inclusive limits that a condition puts on one column of a scan.
func (p *planning) bounds(condition expr.Expr, slots []expr.Slot, column int) (low, high expr.Expr) {
	target := p.layout.Column(slots[column])
	var lows, highs []expr.Expr
	for _, part := range expr.Conjuncts(condition) {
		call, ok := part.(*expr.Call)
		if !ok || len(call.Args) != 2 || !isRepeatable(call) {
			continue
		}
		for side, operand := range call.Args {
			limit := call.Args[1-side]
			if !expr.Equal(operand, target) || reads(limit, slots) || !relational.StoredAlike(target.Typ, limit.Type()) {
				continue
			}
			name := call.Func.Name
			less, greater := name == "<" || name == "<=", name == ">" || name == ">="
			if side == 1 {
				less, greater = greater, less
			}
			if greater || name == "=" {
				lows = append(lows, limit)
			}
			if less || name == "=" {
				highs = append(highs, limit)
			}
		}
	}
	return tightest(lows, true, target.Typ), tightest(highs, false, target.Typ)
}

func tightest(limits []expr.Expr, greatest bool, t types.Type) expr.Expr {
	switch len(limits) {
	case 0:
		return nil
	case 1:
		return limits[0]
	}
	return &expr.Extreme{Args: limits, Greatest: greatest, Typ: t}
}
