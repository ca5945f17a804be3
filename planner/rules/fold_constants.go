package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// foldConstants replaces parameters with their values, and computes what no row can change.
func foldConstants(p *planning, root relational.Node) relational.Node {
	var m relational.Mapper
	m.Node = func(n relational.Node) relational.Node { return n.Map(m) }
	m.Expr = func(e expr.Expr) expr.Expr {
		return relational.MapSubqueries(expr.Fold(e, p.Env), func(s *relational.Subquery) expr.Expr { return s.Map(m) })
	}
	return m.Node(root)
}
