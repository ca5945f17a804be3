package bind

import (
	"slices"
	"strconv"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// ordering sorts by one of a selection's targets.
type ordering struct {
	parse.SortKey
	target int
}

func (b *binder) orderBy(q *selection, written *parse.Select) {
	defer q.enter(clause{name: "ORDER BY", aggregates: true, windows: true, sets: true, repeats: true})()
	b.checkCount(len(written.OrderBy), "ORDER BY")
	for _, key := range written.OrderBy {
		q.order = append(q.order, ordering{key, b.sortTarget(q, key.Expr, "ordering")})
	}
	if written.Op != "" && len(q.targets) > q.width {
		b.fail(q.targets[q.width].at, types.Errorf(types.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
			WithHint("Sort by the name or the number of a column, or move the %s into FROM.", written.Op))
	}
}

// distinctOn sorts by its keys after those of ORDER BY, which must not split their groups.
func (b *binder) distinctOn(q *selection, keys []parse.Expr) {
	defer q.enter(clause{name: "DISTINCT ON", aggregates: true, windows: true, sets: true, repeats: true})()
	b.checkCount(len(keys), "DISTINCT ON")
	for _, key := range keys {
		q.distinctOn = append(q.distinctOn, b.sortTarget(q, key, "equality"))
	}
	other := slices.IndexFunc(q.order, func(o ordering) bool { return !slices.Contains(q.distinctOn, o.target) })
	for i, target := range q.distinctOn {
		place := slices.IndexFunc(q.order, func(o ordering) bool { return o.target == target })
		if other >= 0 && (place < 0 || place > other) {
			b.failf(start(keys[i]), types.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
		if place < 0 {
			q.order = append(q.order, ordering{target: target})
		}
	}
}

// sortTarget returns the index of the target that an item names, and adds one if need be.
func (b *binder) sortTarget(q *selection, item parse.Expr, operator string) int {
	b.spend(visitSteps * len(q.targets))
	i := b.outputNamed(q, item)
	if i < 0 {
		o := b.expr(q.scope, item)
		if i = slices.IndexFunc(q.targets, func(t target) bool { return expr.Equal(t.Expr, o.Expr) }); i < 0 {
			i, q.targets = len(q.targets), append(q.targets, target{o.String(), o})
		}
	}
	q.targets[i].Expr = b.comparable(operand{q.targets[i].Expr, start(item)}, operator).Expr
	return i
}

func bareName(e parse.Expr) (string, bool) {
	if ref, ok := e.(*parse.ColumnRef); ok && len(ref.Names) == 1 && !ref.Star {
		return ref.Names[0], true
	}
	return "", false
}

// outputNamed returns the column of the result that an item gives by name or by number, or -1.
func (b *binder) outputNamed(q *selection, item parse.Expr) int {
	if literal, ok := item.(*parse.Literal); ok {
		n, err := strconv.ParseInt(literal.Text, 10, 32)
		if err != nil || literal.Kind != parse.NumberLiteral {
			b.failf(literal.Pos, types.SyntaxError, "non-integer constant in %s", q.clause.name)
		}
		if n < 1 || int(n) > q.width {
			b.failf(literal.Pos, types.InvalidColumnReference, "%s position %d is not in select list", q.clause.name, n)
		}
		return int(n) - 1
	}
	found := -1
	name, ok := bareName(item)
	for i, t := range q.targets[:q.width] {
		switch {
		case !ok || t.name != name:
		case found < 0:
			found = i
		case !expr.Equal(t.Expr, q.targets[found].Expr):
			b.failf(start(item), types.AmbiguousColumn, `%s "%s" is ambiguous`, q.clause.name, name)
		}
	}
	return found
}
