package bind

import (
	"fmt"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// result is a bound query. Each of its columns is an output of the node, except
// that until it is settled, a literal or a parameter may still lack a type.
type result struct {
	node    relational.Node
	columns []target
	level   *level
}

// slots returns the slots of a settled result.
func (r result) slots() []expr.Slot {
	slots := make([]expr.Slot, len(r.columns))
	for i, c := range r.columns {
		slots[i] = c.Expr.(*expr.Column).Slot
	}
	return slots
}

func (r result) input() relational.Input { return relational.Input{Node: r.node, Slots: r.slots()} }

// query binds a query inside a scope.
func (b *binder) query(outer *scope, q *parse.Select) result {
	return b.settle(b.untypedQuery(outer, q, &level{}))
}

// settle makes text of the columns that have no type, and gives every column a slot.
func (b *binder) settle(r result) result {
	for i := range r.columns {
		r.columns[i].operand = b.typed(r.columns[i].operand)
	}
	r.node = b.project(r.level, r.node, r.columns)
	return r
}

// project computes the typed targets that are not yet columns of the query, and
// replaces them with their new columns.
func (b *binder) project(l *level, node relational.Node, targets []target) relational.Node {
	var computed []relational.Assignment
	for i, t := range targets {
		if c, ok := t.Expr.(*expr.Column); ok && b.origins[c.Slot].level == l || t.Type() == types.Unknown {
			continue
		}
		e := b.typed(t.operand).Expr
		c := b.newColumn(l, fromProjection, t.name, e.Type())
		b.origins[c.Slot].fields = b.shape(e)
		computed, targets[i].Expr = append(computed, relational.Assignment{Slot: c.Slot, Expr: e}), c
	}
	if computed == nil {
		return node
	}
	return &relational.Project{Child: node, Columns: computed}
}

// untypedQuery leaves it to the caller to give types to literals, as a set operation must.
func (b *binder) untypedQuery(outer *scope, q *parse.Select, l *level) result {
	s := &scope{level: l, outer: outer}
	with := b.with(s, q)
	var node relational.Node
	switch {
	case q.Op != "":
		node = b.setOperation(s, q)
	case q.Values != nil:
		node = b.values(s, q.Values)
	default:
		node = b.from(s, q.From)
	}
	r := b.selection(s, q, node)
	r.node = with.wrap(r.node)
	if q.Sampling != nil {
		r.node = b.sample(q.Sampling, r)
	}
	return r
}

func (b *binder) values(s *scope, rows [][]parse.Expr) relational.Node {
	defer s.enter(clause{name: "VALUES"})()
	var columns [][]operand
	for i, row := range rows {
		fields, _ := fieldsOf(operand{Expr: b.row(s, &parse.Row{Fields: row})})
		if i == 0 {
			columns = make([][]operand, len(fields))
		}
		if len(fields) != len(columns) {
			b.failf(start(row[0]), types.SyntaxError, "VALUES lists must all be the same length")
		}
		for j, field := range fields {
			columns[j] = append(columns[j], operand{field.Expr, start(row[min(j, len(row)-1)])})
		}
	}
	node := &relational.Values{Rows: make([][]expr.Expr, len(rows))}
	r := &relation{name: "*VALUES*"}
	for j, column := range columns {
		unified, t := b.unify("VALUES", column)
		for i, e := range unified {
			node.Rows[i] = append(node.Rows[i], e)
		}
		c := b.newColumn(s.level, fromInput, fmt.Sprintf("column%d", j+1), t)
		node.Slots, r.columns = append(node.Slots, c.Slot), append(r.columns, c)
	}
	s.visible = []*relation{r}
	return node
}

// sample binds the sampling clause of a query.
func (b *binder) sample(clause *parse.Sampling, r result) relational.Node {
	s := &scope{level: &level{}}
	node := r.node
	if clause.Period != nil || clause.Lifetime != nil {
		node = &relational.Sample{
			Child:    node,
			Period:   b.constant(s, clause.Period, types.Interval, "SAMPLE PERIOD"),
			Lifetime: b.constant(s, clause.Lifetime, types.Interval, "LIFETIME"),
			Epochs:   b.constant(s, clause.Epochs, types.Int8, "FOR"),
			Duration: b.constant(s, clause.Duration, types.Interval, "FOR"),
			Position: clause.Offset(),
		}
		for _, c := range r.columns {
			if column, ok := c.Expr.(*expr.Column); ok {
				b.origins[column.Slot].perEpoch = nil
			}
		}
	}
	if n := clause.BarePeriod; n != "" {
		b.notices = append(b.notices, types.Notice{
			Code:    types.SuccessfulCompletion,
			Message: fmt.Sprintf("the sample period %s is read as %s milliseconds", n, n),
			Hint:    fmt.Sprintf("Give it a unit, as in %sms or %ss.", n, n),
		})
	}
	return b.limit(s, node, clause.Limit, clause.Skip, nil)
}

func (b *binder) limit(s *scope, node relational.Node, count, skip parse.Expr, ties []expr.Expr) relational.Node {
	if count == nil && skip == nil {
		return node
	}
	return &relational.Limit{
		Child:  node,
		Offset: b.constant(s, skip, types.Int8, "OFFSET"),
		Count:  b.constant(s, count, types.Int8, "LIMIT"),
		Ties:   ties,
	}
}
