package bind

import (
	"slices"

	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// cte is a query of a WITH clause.
type cte struct {
	parse.CTE
	clause   *withClause
	state    cteState
	identity *relational.CTE
	result   result
	read     bool

	// working is the table that a recursive step reads, with the seed's columns.
	working   *relational.CTE
	stepReads int
}

type cteState uint8

const (
	unbound cteState = iota
	inSeed           // binding a part that must not read the query itself
	inStep
	bound
)

// withClause holds a clause's queries, each after those that it reads.
type withClause struct {
	scope     *scope
	recursive bool
	ordered   []*cte
	active    *cte // the one being bound
}

// with binds a WITH clause. Under RECURSIVE a query may read later ones, which
// are then bound on demand.
func (b *binder) with(s *scope, q *parse.Select) *withClause {
	if q.With == nil {
		return nil
	}
	b.checkCount(len(q.With), "WITH")
	w := &withClause{scope: s.seeing(nil), recursive: q.Recursive}
	all := make([]*cte, len(q.With))
	for i, written := range q.With {
		if slices.ContainsFunc(q.With[:i], func(other parse.CTE) bool { return other.Name == written.Name }) {
			b.failf(written.Pos, types.DuplicateAlias, `WITH query name "%s" specified more than once`, written.Name)
		}
		all[i] = &cte{CTE: written, clause: w, identity: &relational.CTE{Name: written.Name}}
	}
	for i, c := range all {
		if s.ctes = all[:i]; q.Recursive {
			s.ctes = all
		}
		if c.state == unbound {
			b.define(c)
		}
	}
	s.ctes = all
	return w
}

func (b *binder) define(c *cte) {
	w, l := c.clause, &level{}
	if w.recursive && c.Query.Op == "UNION" {
		l.defines = c
	}
	previous := w.active
	c.state, w.active = inSeed, c
	c.result = b.settle(b.untypedQuery(w.scope, c.Query, l))
	c.state, w.active = bound, previous
	if len(c.Columns) > len(c.result.columns) {
		b.failf(c.Pos, types.InvalidColumnReference,
			`WITH query "%s" has %d columns available but %d columns specified`, c.Name, len(c.result.columns), len(c.Columns))
	}
	w.ordered = append(w.ordered, c)
}

// startStep lets the right side of the UNION read rows like those of the left.
func (c *cte) startStep(seed result) {
	c.state, c.result, c.working = inStep, seed, &relational.CTE{Name: c.Name}
}

// wrap makes the queries that were read available to a node.
func (w *withClause) wrap(node relational.Node) relational.Node {
	if w == nil {
		return node
	}
	for _, c := range slices.Backward(w.ordered) {
		if c.read {
			node = &relational.With{CTE: c.identity, Query: c.result.input(), Body: node, Materialized: c.Materialized}
		}
	}
	return node
}

func (s *scope) findCTE(name string) *cte {
	for ; s != nil && s.level != nil; s = s.outer {
		if i := slices.IndexFunc(s.ctes, func(c *cte) bool { return c.Name == name }); i >= 0 {
			return s.ctes[i]
		}
	}
	return nil
}

func (b *binder) scanCTE(s *scope, c *cte, at parse.Pos) (relational.Node, *relation) {
	if c.state == unbound {
		b.define(c)
	}
	scan := &relational.CTEScan{CTE: c.identity}
	if c.state == bound {
		c.read = true
	} else {
		b.checkSelfReference(s, c, at)
		scan.CTE = c.working
	}
	r := &relation{name: c.Name}
	for i, t := range c.result.columns {
		name := t.name
		if i < len(c.Columns) {
			name = c.Columns[i]
		}
		column := b.newColumn(s.level, fromInput, name, b.typed(t.operand).Type())
		b.origins[column.Slot].fields = b.shape(t.Expr)
		r.columns, scan.Slots = append(r.columns, column), append(scan.Slots, column.Slot)
	}
	return scan, r
}

func (b *binder) checkSelfReference(s *scope, c *cte, at parse.Pos) {
	switch {
	case c.clause.active != c:
		b.failf(c.Pos, types.FeatureNotSupported, "mutual recursion between WITH items is not implemented")
	case c.Query.Op != "UNION":
		b.failf(c.Pos, types.InvalidRecursion, `recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, c.Name)
	case c.state == inSeed:
		b.failf(at, types.InvalidRecursion, `recursive reference to query "%s" must not appear within its non-recursive term`, c.Name)
	case c.stepReads > 0:
		b.failf(at, types.InvalidRecursion, `recursive reference to query "%s" must not appear more than once`, c.Name)
	}
	for ; s.defines != c; s = s.outer {
		if s.inExpression {
			b.failf(at, types.InvalidRecursion, `recursive reference to query "%s" must not appear within a subquery`, c.Name)
		}
		if s.nullableDepth > 0 {
			b.failf(at, types.InvalidRecursion, `recursive reference to query "%s" must not appear within an outer join`, c.Name)
		}
	}
	c.stepReads++
}

func (b *binder) checkRecursion(c *cte, q *parse.Select, step result) {
	if len(step.level.aggregates) > 0 {
		b.failf(parse.Pos(step.level.aggregates[0].Position), types.InvalidRecursion,
			"aggregate functions are not allowed in a recursive query's recursive term")
	}
	if q.OrderBy != nil || q.Limit != nil || q.Skip != nil {
		b.failf(c.Pos, types.FeatureNotSupported, "ORDER BY, LIMIT and OFFSET in a recursive query are not implemented")
	}
}
