package bind

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// selection is a query from its select list on.
type selection struct {
	*scope
	// targets has the columns of the result, then those that only sorting needs.
	targets []target
	width   int // of the result
	order   []ordering
	// distinctOn has indexes into targets.
	distinctOn []int
}

// selection binds all that follows FROM. It takes the clauses in PostgreSQL's
// order, so that it reports the same one of several errors.
func (b *binder) selection(s *scope, written *parse.Select, node relational.Node) result {
	q := &selection{scope: s}
	b.defineWindows(s, written.Windows)
	b.selectList(q, written)
	where := b.condition(s, written.Where, clause{name: "WHERE"})
	having := b.condition(s, written.Having, clause{name: "HAVING", aggregates: true, repeats: true})
	b.orderBy(q, written)
	groups := b.groupBy(q, written)
	b.distinct(q, written)
	for _, definition := range s.definitions {
		b.frame(s, definition, b.window(s, definition).OrderBy)
	}

	node = s.expandSets(filter(node, where), true, relational.Mapper{})
	var overGroups relational.Mapper
	if written.GroupBy != nil || having != nil || len(s.aggregates)+len(s.tests) > 0 {
		overGroups.Expr = groups.lift
		for i, t := range q.targets {
			q.targets[i].Expr = groups.liftTarget(t.Expr)
		}
		node = filter(groups.aggregateNode(node), groups.lift(having))
	}
	for _, w := range s.windows {
		if w.Child = node; len(w.Calls) > 0 {
			node = w.Map(overGroups)
		}
	}
	node = s.expandSets(node, false, overGroups)
	node = q.arrange(b.project(s.level, node, q.targets), written.Distinct)
	var ties []expr.Expr
	if written.WithTies {
		ties = q.sortedBy()[:len(written.OrderBy)]
	}
	return result{b.limit(s, node, written.Limit, written.Skip, ties), q.targets[:q.width], s.level}
}

func filter(node relational.Node, condition expr.Expr) relational.Node {
	if condition == nil {
		return node
	}
	return &relational.Filter{Child: node, Condition: condition}
}

func (b *binder) selectList(q *selection, written *parse.Select) {
	defer q.enter(clause{name: "the select list", aggregates: true, windows: true, sets: true})()
	if written.Op != "" || written.Values != nil {
		q.targets = b.everyColumn(q.scope, written.Pos)
	}
	for _, t := range written.Targets {
		q.targets = append(q.targets, b.expand(q.scope, t)...)
		b.checkCount(len(q.targets), "target lists")
	}
	q.width = len(q.targets)
}

func (b *binder) distinct(q *selection, written *parse.Select) {
	switch {
	case written.DistinctOn != nil:
		b.distinctOn(q, written.DistinctOn)
	case written.Distinct && len(q.targets) > q.width:
		b.failf(q.targets[q.width].at, types.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
	case written.Distinct && q.width == 0:
		b.failf(-1, types.SyntaxError, "SELECT DISTINCT must have at least one column")
	case written.Distinct:
		for i, t := range q.targets {
			q.targets[i].operand = b.comparable(t.operand, "equality")
		}
	}
}

// arrange removes duplicates and sorts, once the targets are columns.
func (q *selection) arrange(node relational.Node, distinct bool) relational.Node {
	if distinct && q.distinctOn == nil {
		keys := make([]expr.Expr, q.width)
		for i := range keys {
			keys[i] = q.targets[i].Expr
		}
		node = &relational.Distinct{Child: node, Keys: keys}
	}
	if q.order != nil {
		sort := &relational.Sort{Child: node}
		for _, o := range q.order {
			sort.Keys = append(sort.Keys, sortKey(o.SortKey, q.targets[o.target].Expr))
		}
		node = sort
	}
	if q.distinctOn != nil {
		first := &relational.Distinct{Child: node}
		for _, i := range q.distinctOn {
			first.Keys = append(first.Keys, q.targets[i].Expr)
		}
		node = first
	}
	return node
}

func (q *selection) sortedBy() []expr.Expr {
	keys := make([]expr.Expr, len(q.order))
	for i, o := range q.order {
		keys[i] = q.targets[o.target].Expr
	}
	return keys
}
