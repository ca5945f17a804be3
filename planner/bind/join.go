package bind

import (
	"slices"
	"sync"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

var joinKinds = [...]relational.JoinKind{
	parse.InnerJoin: relational.InnerJoin, parse.LeftJoin: relational.LeftJoin,
	parse.RightJoin: relational.RightJoin, parse.FullJoin: relational.FullJoin,
}

func (b *binder) join(s *scope, j *parse.Join) (relational.Node, []*relation) {
	join := &relational.Join{Kind: joinKinds[j.Kind]}
	var lefts, rights []*relation
	leftNullable := j.Kind == parse.RightJoin || j.Kind == parse.FullJoin
	rightNullable := j.Kind == parse.LeftJoin || j.Kind == parse.FullJoin
	join.Left, lefts = b.joinSide(s, j.Left, leftNullable)
	lateral := slices.Concat(s.visible, changed(lefts, func(r *relation) { r.barred = leftNullable }))
	join.Right, rights = b.joinSide(s.seeing(lateral), j.Right, rightNullable)
	both := b.beside(lefts, rights)
	left, right := lefts[len(lefts)-1], rights[len(rights)-1]

	using := j.Using
	if j.Natural {
		b.spend(len(left.columns) * len(right.columns))
		using = sharedNames(left, right)
	}
	join.Condition = b.condition(s.seeing(both), j.On, clause{name: "JOIN conditions"})
	if leftNullable {
		b.markMatches(s, &join.Left, lefts)
	}
	if rightNullable {
		b.markMatches(s, &join.Right, rights)
	}
	node, merged := b.using(s, join, using, left, right)
	joined := &relation{columns: slices.Clone(merged)}
	for _, c := range slices.Concat(left.columns, right.columns) {
		if !slices.Contains(using, c.Name) {
			joined.columns = append(joined.columns, c)
		}
	}
	if b.rename(joined, j.Alias); j.Alias.Name != "" {
		return node, []*relation{joined}
	}
	if j.UsingAlias != "" {
		both = b.beside(both, []*relation{{name: j.UsingAlias, columns: merged}})
	}
	both = slices.DeleteFunc(both, func(r *relation) bool { return r.name == "" })
	return node, append(changed(both, func(r *relation) { r.qualifiedOnly = true }), joined)
}

func (b *binder) joinSide(s *scope, item parse.From, nullable bool) (relational.Node, []*relation) {
	if nullable {
		s.nullableDepth++
		defer func() { s.nullableDepth-- }()
	}
	return b.fromItem(s, item)
}

// markMatches lets a whole row of a nullable side be NULL, rather than a row of
// NULLs. The side gets its marking column only if some expression needs it.
func (b *binder) markMatches(s *scope, side *relational.Node, relations []*relation) {
	matched := sync.OnceValue(func() *expr.Column {
		c := b.newColumn(s.level, fromInput, "*", types.Bool)
		*side = &relational.Project{Child: *side, Columns: []relational.Assignment{{Slot: c.Slot, Expr: boolean(true)}}}
		return c
	})
	for _, r := range relations {
		if r.matched == nil {
			r.matched = matched
		}
	}
}

// changed returns edited copies of relations.
func changed(relations []*relation, edit func(*relation)) []*relation {
	copies := make([]*relation, len(relations))
	for i, r := range relations {
		copies[i] = new(*r)
		edit(copies[i])
	}
	return copies
}

func sharedNames(left, right *relation) []string {
	var names []string
	for _, l := range left.columns {
		if slices.ContainsFunc(right.columns, func(r *expr.Column) bool { return r.Name == l.Name }) && !slices.Contains(names, l.Name) {
			names = append(names, l.Name)
		}
	}
	return names
}

// using adds the condition that the named columns are equal, and merges each pair into one.
func (b *binder) using(s *scope, join *relational.Join, names []string, left, right *relation) (relational.Node, []*expr.Column) {
	if len(names) == 0 {
		return join, nil
	}
	tests, merged := make([]expr.Expr, len(names)), make([]target, len(names))
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			b.failf(-1, types.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name)
		}
		pair := []operand{b.usingColumn(left, name, "left"), b.usingColumn(right, name, "right")}
		unified, t := b.unify("JOIN/USING", pair)
		tests[i] = b.test(symbol("=", -1), pair[0], pair[1])
		merged[i] = target{name, operand{unified[0], -1}}
		switch join.Kind {
		case relational.RightJoin:
			merged[i].Expr = unified[1]
		case relational.FullJoin:
			merged[i].Expr = &expr.Coalesce{Args: unified, Typ: t}
		}
	}
	join.Condition = connect(true, tests...)
	node, r := b.adopt(s, b.settle(result{join, merged, s.level}))
	return node, r.columns
}

func (b *binder) usingColumn(r *relation, name, side string) operand {
	c := b.columnOf(r, name, -1)
	if c == nil {
		b.failf(-1, types.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side)
	}
	return operand{c, -1}
}
