package bind

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// grouping moves expressions from a query's input rows to its groups.
type grouping struct {
	*binder
	level   *level
	keys    []relational.Assignment
	columns []*expr.Column // one for each key
	// sets has one entry unless there is a ROLLUP, a CUBE or GROUPING SETS.
	sets []keySet
}

func (b *binder) groupBy(q *selection, written *parse.Select) *grouping {
	defer q.enter(clause{name: "GROUP BY", sets: true, repeats: true})()
	g := &grouping{binder: b, level: q.level}
	g.sets = g.expandAll(written, func(item parse.Expr) int {
		key := b.groupKey(q, item)
		b.refuseNested(key.Expr, q.level, fromAggregate, types.GroupingError, "aggregate functions are not allowed in GROUP BY")
		b.refuseNested(key.Expr, q.level, fromWindow, types.WindowingError, "window functions are not allowed in GROUP BY")
		b.expandEarly(q.level, key.Expr)
		return g.add(key.Expr)
	})
	for i, key := range g.keys {
		column, plain := key.Expr.(*expr.Column)
		if !plain || g.origins[column.Slot].level != g.level || len(g.sets) > 1 {
			column = g.newColumn(g.level, fromAggregate, key.Expr.String(), key.Expr.Type())
			g.origins[column.Slot].fields = g.shape(key.Expr)
		}
		g.keys[i].Slot, g.columns = column.Slot, append(g.columns, column)
	}
	return g
}

// groupKey prefers an input column to an output of the same name, unlike ORDER BY.
func (b *binder) groupKey(q *selection, item parse.Expr) operand {
	name, isName := bareName(item)
	if !isName || b.unqualified(q.visible, name, start(item)) == nil {
		if i := b.outputNamed(q, item); i >= 0 {
			q.targets[i].operand = b.comparable(q.targets[i].operand, "equality")
			return q.targets[i].operand
		}
	}
	return b.comparable(b.expr(q.scope, item), "equality")
}

// add returns the index of a key, which may be a new one.
func (g *grouping) add(key expr.Expr) int {
	if i := g.index(key); i >= 0 {
		return i
	}
	g.checkCount(len(g.keys)+1, "GROUP BY")
	g.keys = append(g.keys, relational.Assignment{Expr: key})
	return len(g.keys) - 1
}

func (g *grouping) index(e expr.Expr) int {
	g.spend(visitSteps * len(g.keys))
	return slices.IndexFunc(g.keys, func(key relational.Assignment) bool { return expr.Equal(key.Expr, e) })
}

// find returns the column of the key that equals e, or nil.
func (g *grouping) find(e expr.Expr) *expr.Column {
	if i := g.index(e); i >= 0 {
		return g.columns[i]
	}
	return nil
}

// ungrouped reports whether a column is one of the input's that no key keeps.
func (g *grouping) ungrouped(c *expr.Column) bool {
	o := g.origins[c.Slot]
	return o.level == g.level && o.role == fromInput && g.find(c) == nil
}

// lift rewrites e to read only keys and aggregates.
func (g *grouping) lift(e expr.Expr) expr.Expr {
	return expr.Replace(e, func(e expr.Expr) expr.Expr {
		if _, constant := e.(*expr.Const); constant {
			return e
		}
		if key := g.find(e); key != nil {
			return key
		}
		switch e := e.(type) {
		case *expr.Column:
			if !g.ungrouped(e) {
				return e
			}
			if value := g.origins[e.Slot].perEpoch; value != nil {
				return value
			}
			g.failUngrouped(e, `column "%s" must appear in the GROUP BY clause or be used in an aggregate function`)
		case *relational.Subquery:
			g.walkSubquery(e, func(e expr.Expr) {
				if c, ok := e.(*expr.Column); ok && g.ungrouped(c) {
					g.failUngrouped(c, `subquery uses ungrouped column "%s" from outer query`)
				}
			})
			if len(g.sets) > 1 {
				return g.readingKeys(e)
			}
		}
		return nil
	})
}

// liftTarget is [grouping.lift], except that a constant which is a key is NULL in the sets without it.
func (g *grouping) liftTarget(e expr.Expr) expr.Expr {
	if len(g.sets) > 1 {
		if key := g.find(e); key != nil {
			return key
		}
	}
	return g.lift(e)
}

// readingKeys rewrites a subquery for keys that do not keep their columns' slots.
func (g *grouping) readingKeys(subquery *relational.Subquery) expr.Expr {
	operands := subquery.Children()
	for i, operand := range operands {
		operands[i] = g.lift(operand)
	}
	return relational.RewriteExpr(subquery.WithChildren(operands), func(e expr.Expr) expr.Expr {
		if c, ok := e.(*expr.Column); ok && g.origins[c.Slot].level == g.level {
			return cmp.Or(g.find(c), c)
		}
		return e
	})
}

func (g *grouping) failUngrouped(c *expr.Column, format string) {
	ref, name := g.references[c], c.Name
	if ref.table != "" {
		name = ref.table + "." + name
	}
	g.failf(ref.at, types.GroupingError, format, name)
}

// aggregateNode returns the node that forms the groups.
func (g *grouping) aggregateNode(child relational.Node) relational.Node {
	n := &relational.Aggregate{Child: child, Keys: g.keys}
	for _, a := range g.level.aggregates {
		direct := a.DirectArgs()
		for i, arg := range direct {
			direct[i] = g.lift(arg)
		}
		n.Calls, n.Slots = append(n.Calls, a.Call), append(n.Slots, a.result.Slot)
	}
	if len(g.sets) > 1 {
		return g.unionOfSets(n)
	}
	if len(g.level.tests) == 0 {
		return n
	}
	tested := &relational.Project{Child: n}
	for _, test := range g.level.tests {
		tested.Columns = append(tested.Columns, relational.Assignment{Slot: test.result.Slot, Expr: g.omitted(test, g.sets[0])})
	}
	return tested
}
