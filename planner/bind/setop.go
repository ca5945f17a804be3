package bind

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

var setKinds = map[string]relational.SetKind{
	"UNION": relational.Union, "INTERSECT": relational.Intersect, "EXCEPT": relational.Except,
}

// setOperation binds the two sides, and makes their combined columns visible in s.
func (b *binder) setOperation(s *scope, q *parse.Select) relational.Node {
	left := b.untypedQuery(s, q.Left, &level{})
	self := s.defines
	if self != nil {
		self.startStep(left)
	}
	right := b.untypedQuery(s, q.Right, &level{})
	if len(left.columns) != len(right.columns) {
		b.failf(q.Right.Pos, types.SyntaxError, "each %s query must have the same number of columns", q.Op)
	}
	recursive := self != nil && self.stepReads > 0
	r := &relation{}
	var slots []expr.Slot
	for i := range left.columns {
		first, second := &left.columns[i], &right.columns[i]
		if recursive {
			first.operand = b.typed(first.operand)
		}
		unified, t := b.unify(q.Op, []operand{first.operand, second.operand})
		if recursive && t != first.Type() {
			b.fail(first.at, types.Errorf(types.DatatypeMismatch,
				`recursive query "%s" column %d has type %s in non-recursive term but type %s overall`, self.Name, i+1, first.Type(), t).
				WithHint("Cast the output of the non-recursive term to the correct type."))
		}
		first.Expr, second.Expr = unified[0], unified[1]
		if !q.All || q.Op != "UNION" {
			b.comparable(first.operand, "equality")
		}
		c := b.newColumn(s.level, fromInput, first.name, t)
		b.origins[c.Slot].fields = b.shape(first.Expr)
		r.columns, slots = append(r.columns, c), append(slots, c.Slot)
	}
	s.visible = []*relation{r}
	one, other := b.settle(left).input(), b.settle(right).input()
	if recursive {
		b.checkRecursion(self, q, right)
		return &relational.Recursion{Working: self.working, Seed: one, Step: other, All: q.All, Slots: slots}
	}
	return &relational.SetOp{Kind: setKinds[q.Op], All: q.All, Left: one, Right: other, Slots: slots}
}
