package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/relational"
)

// distinctOnMotes has the motes drop repeated rows where those make no
// difference: below DISTINCT, in a set operation without ALL, and in IN.
func distinctOnMotes(p *planning, root relational.Node) relational.Node {
	if !relational.Has[*relational.SensorScan](root) {
		return root
	}
	withoutRepeats := relational.Mapper{Node: p.withoutRepeats}
	root = rewriteSubqueries(root, func(s *relational.Subquery) *relational.Subquery {
		if s.Test == nil {
			return s
		}
		return s.Map(withoutRepeats)
	})
	return relational.Rewrite(root, func(n relational.Node) relational.Node {
		switch n := n.(type) {
		case *relational.Distinct:
			if !slices.ContainsFunc(n.Keys, isVolatile) {
				return n.Map(withoutRepeats)
			}
		case *relational.SetOp:
			if !n.All {
				return n.Map(withoutRepeats)
			}
		}
		return n
	})
}

// withoutRepeats has the motes group by the wanted columns, if n is a projection of their rows.
func (p *planning) withoutRepeats(n relational.Node) relational.Node {
	narrow, ok := n.(*relational.Narrow)
	if !ok {
		return n
	}
	scan, sent, known := p.wantedColumns(narrow)
	if scan == nil || len(sent) == 0 || !keysRunOnMotes(sent, scan) {
		return n
	}
	return projected(gather(scan, true, sent, nil, nil), known)
}
