package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// projectOnMotes has the motes send the columns that are wanted of each row.
// They compute a projection only if that leaves fewer columns, since a computed
// number takes more bytes than a reading.
func projectOnMotes(p *planning, root relational.Node) relational.Node {
	if !relational.Has[*relational.SensorScan](root) {
		return root
	}
	var m relational.Mapper
	m.Expr = func(e expr.Expr) expr.Expr {
		return relational.MapSubqueries(e, func(s *relational.Subquery) expr.Expr { return s.Map(m) })
	}
	m.Node = func(n relational.Node) relational.Node {
		if narrow, ok := n.(*relational.Narrow); ok {
			scan, sent, known := p.wantedColumns(narrow)
			if scan != nil && (narrow.Child == relational.Node(scan) || savesColumns(scan, sent)) {
				return projected(gather(scan, false, sent, nil, nil), known)
			}
		}
		return n.Map(m)
	}
	return m.Node(root)
}

// wantedColumns matches a narrowed projection of a sensor scan, and divides
// its columns as [splitKeys] does.
func (p *planning) wantedColumns(narrow *relational.Narrow) (scan *relational.SensorScan, sent, known []relational.Assignment) {
	scan, columns := projectedScan(narrow)
	if scan == nil {
		return nil, nil, nil
	}
	wanted := p.copies(narrow.Slots, narrow.Slots)
	for i := range wanted {
		wanted[i].Expr = substitute(wanted[i].Expr, columns)
	}
	sent, known = splitKeys(scan, wanted)
	return scan, sent, known
}

func savesColumns(scan *relational.SensorScan, sent []relational.Assignment) bool {
	inputs := map[expr.Slot]bool{}
	for _, key := range sent {
		for _, slot := range expr.Slots(substitute(key.Expr, epochColumns(scan))) {
			inputs[slot] = true
		}
	}
	return len(sent) < len(inputs) && keysRunOnMotes(sent, scan)
}
