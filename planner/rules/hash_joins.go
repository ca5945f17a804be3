package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// hashJoins turns a join's equalities into the keys of a hash table over its
// right side. If only that side is a stream of epochs, the sides change places.
func hashJoins(_ *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(join *relational.Join) relational.Node {
		if join.Keys != nil || join.IsLateral() {
			return join
		}
		c := *join
		if relational.Has[*relational.Sample](c.Right) && !relational.Has[*relational.Sample](c.Left) {
			c.Left, c.Right, c.Kind = c.Right, c.Left, mirrored(c.Kind)
		}
		keys, rest := equalityKeys(expr.Conjuncts(c.Condition), c.Right.Outputs())
		c.Keys, c.Condition = keys, expr.Conjoin(rest)
		return &c
	})
}

func mirrored(kind relational.JoinKind) relational.JoinKind {
	switch kind {
	case relational.LeftJoin:
		return relational.RightJoin
	case relational.RightJoin:
		return relational.LeftJoin
	}
	return kind
}
