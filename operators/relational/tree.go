package relational

import "github.com/rootward/rootward/operators/expr"

// Children returns the nodes directly below n, without the plans of its subqueries.
func Children(n Node) []Node {
	var children []Node
	n.Map(Mapper{Node: func(child Node) Node {
		children = append(children, child)
		return child
	}})
	return children
}

// Exprs returns n's own expressions.
func Exprs(n Node) []expr.Expr {
	var list []expr.Expr
	n.Map(Mapper{Expr: func(e expr.Expr) expr.Expr {
		list = append(list, e)
		return e
	}})
	return list
}

// Visitor looks at every node and every subexpression of a plan, parents first,
// and descends into subqueries. Either function may be nil.
type Visitor struct {
	Node func(Node)
	Expr func(expr.Expr)
}

// Walk visits n and all below it.
func (v Visitor) Walk(n Node) {
	if v.Node != nil {
		v.Node(n)
	}
	n.Map(Mapper{
		Node: func(child Node) Node { v.Walk(child); return child },
		Expr: func(e expr.Expr) expr.Expr { v.WalkExpr(e); return e },
	})
}

// WalkExpr visits e and all in it.
func (v Visitor) WalkExpr(e expr.Expr) {
	expr.Walk(e, func(e expr.Expr) bool {
		if v.Expr != nil {
			v.Expr(e)
		}
		if s, ok := e.(*Subquery); ok {
			v.Walk(s.Plan)
			v.WalkExpr(s.Result)
			v.WalkExpr(s.Test)
		}
		return true
	})
}

// Has reports whether there is a node of type T in n or in its subqueries.
func Has[T Node](n Node) bool {
	found := false
	Visitor{Node: func(n Node) {
		_, ok := n.(T)
		found = found || ok
	}}.Walk(n)
	return found
}

// HasSubquery reports whether there is a subquery in e.
func HasSubquery(e expr.Expr) bool {
	return expr.Contains(e, func(e expr.Expr) bool {
		_, ok := e.(*Subquery)
		return ok
	})
}

// MapSubqueries rebuilds e with change applied to each subquery that is not within another's plan.
func MapSubqueries(e expr.Expr, change func(*Subquery) expr.Expr) expr.Expr {
	if !HasSubquery(e) {
		return e
	}
	return expr.Rewrite(e, func(e expr.Expr) expr.Expr {
		if s, ok := e.(*Subquery); ok {
			return change(s)
		}
		return e
	})
}

// Rewrite rebuilds a plan from the leaves up, subqueries included, replacing
// each node with what change returns for it.
func Rewrite(n Node, change func(Node) Node) Node {
	below := func(child Node) Node { return Rewrite(child, change) }
	inSubquery := func(s *Subquery) expr.Expr { return s.Map(Mapper{Node: below}) }
	return change(n.Map(Mapper{Node: below, Expr: func(e expr.Expr) expr.Expr { return MapSubqueries(e, inSubquery) }}))
}

// RewriteExprs applies [RewriteExpr] to all the expressions of a plan.
func RewriteExprs(n Node, change func(expr.Expr) expr.Expr) Node { return n.Map(exprRewriter(change)) }

// RewriteExpr is like [expr.Rewrite], but descends into subqueries.
func RewriteExpr(e expr.Expr, change func(expr.Expr) expr.Expr) expr.Expr {
	return expr.Rewrite(e, func(e expr.Expr) expr.Expr {
		if s, ok := e.(*Subquery); ok {
			e = s.Map(exprRewriter(change))
		}
		return change(e)
	})
}

func exprRewriter(change func(expr.Expr) expr.Expr) Mapper {
	return Mapper{
		Node: func(child Node) Node { return RewriteExprs(child, change) },
		Expr: func(e expr.Expr) expr.Expr { return RewriteExpr(e, change) },
	}
}
