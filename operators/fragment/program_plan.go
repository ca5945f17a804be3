package fragment

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Plan returns a plan that encodes as the program did, so that a site can pass
// a query on to its own motes. It has no calls, and so cannot be collected.
func (p *Program) Plan() *Plan {
	plan := &Plan{Fractional: p.fractional, Steady: p.steady}
	for _, stage := range p.scans {
		scan := stage.Scan
		for i := range scan.Columns {
			scan.Slots = append(scan.Slots, expr.Slot(i))
		}
		plan.Scans = append(plan.Scans, scan)
	}
	return plan
}

// Substitute changes what a packed scan reads, and leaves the form of its
// payloads as it was. For each column, local returns the one to read in its
// place and the expression to use, in which that column has the given slot.
func (s *Scan) Substitute(local func(c types.Column, slot expr.Slot) (types.Column, expr.Expr)) {
	*s = s.packed()
	standIns := make([]expr.Expr, len(s.Columns))
	for i, column := range s.Columns {
		s.Columns[i], standIns[i] = local(column, s.Slots[i])
	}
	for _, place := range s.exprs() {
		if *place == nil {
			continue
		}
		*place = expr.Fold(expr.Rewrite(*place, func(e expr.Expr) expr.Expr {
			if column, ok := e.(*expr.Column); ok {
				return standIns[column.Slot]
			}
			return e
		}), nil)
	}
}
