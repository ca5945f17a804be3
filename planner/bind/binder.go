package bind

import (
	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// binder holds the state of one statement.
type binder struct {
	catalog *catalog.Catalog
	layout  relational.Layout
	origins []origin // by slot
	notices []types.Notice

	params   []*expr.Param
	noParams bool

	// references tells where each mention of a column was written.
	references map[*expr.Column]reference
	// subqueryNames holds the name of each scalar subquery's column.
	subqueryNames    map[*parse.Subquery]string
	exprNodes, steps int
}

// origin is what the binder knows about a slot.
type origin struct {
	level *level
	role  role
	// fields are those of a record, if they are known.
	fields []types.Column
	// perEpoch is the value of a column that is the same in all rows of an epoch.
	perEpoch expr.Expr
}

// role is the step of its query that fills a slot.
type role uint8

const (
	fromInput role = iota
	fromAggregate
	fromWindow
	fromSet // a set-returning function in the select list
	fromProjection
)

// operand is a bound expression and the place where its text starts.
type operand struct {
	expr.Expr
	at parse.Pos
}

// failure unwinds the binder's recursion. It never leaves the package.
type failure struct{ err *types.Error }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.err
	default:
		panic(r)
	}
}

// fail ends binding with an error.
func (b *binder) fail(at parse.Pos, err *types.Error) { panic(failure{err.At(at.Offset())}) }

func (b *binder) failf(at parse.Pos, code types.Code, format string, args ...any) {
	b.fail(at, types.Errorf(code, format, args...))
}

func (b *binder) newColumn(l *level, r role, name string, t types.Type) *expr.Column {
	if len(b.layout) == maxSlots {
		b.failf(-1, types.StatementTooComplex, "statement uses more than %d columns", maxSlots)
	}
	b.origins = append(b.origins, origin{level: l, role: r})
	return &expr.Column{Slot: b.layout.New(name, t), Typ: t, Name: name}
}

// walkDeep visits all of e, and the expressions of its subqueries too.
func (b *binder) walkDeep(e expr.Expr, visit func(expr.Expr)) {
	expr.Walk(e, func(e expr.Expr) bool {
		b.spend(visitSteps)
		visit(e)
		if subquery, ok := e.(*relational.Subquery); ok {
			b.walkSubquery(subquery, visit)
		}
		return true
	})
}

func (b *binder) walkSubquery(subquery *relational.Subquery, visit func(expr.Expr)) {
	var m relational.Mapper
	m.Node = func(n relational.Node) relational.Node { return n.Map(m) }
	m.Expr = func(e expr.Expr) expr.Expr {
		b.walkDeep(e, visit)
		return e
	}
	subquery.Map(m)
}

// findColumn returns the first column in e or its subqueries whose origin matches, or nil.
func (b *binder) findColumn(e expr.Expr, match func(origin) bool) (found *expr.Column) {
	b.walkDeep(e, func(e expr.Expr) {
		if c, ok := e.(*expr.Column); ok && found == nil && match(b.origins[c.Slot]) {
			found = c
		}
	})
	return found
}

// readsRow returns a column of the query's own rows that e reads, or nil.
func (b *binder) readsRow(l *level, e expr.Expr) *expr.Column {
	return b.findColumn(e, func(o origin) bool { return o.level == l })
}

func exprsOf(operands []operand) []expr.Expr {
	list := make([]expr.Expr, len(operands))
	for i, o := range operands {
		list[i] = o.Expr
	}
	return list
}

func typesOf(operands []operand) []types.Type {
	list := make([]types.Type, len(operands))
	for i, o := range operands {
		list[i] = o.Type()
	}
	return list
}
