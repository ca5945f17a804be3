package bind

import (
	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Limits on one statement, beyond those that parsing sets.
const (
	maxExprNodes = 1_000_000 // a repeated expression counts each time
	maxSlots     = 100_000
	maxColumns   = 1664 // as in PostgreSQL; also for a query's keys and calls of one kind
	maxFromItems = 200  // in one FROM clause
	maxViewDepth = 32
)

// SQLSTATEs that only binding reports.
const (
	ambiguousAlias   types.Code = "42P09"
	tooManyColumns   types.Code = "54011"
	tooManyArguments types.Code = "54023"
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
	subqueryNames map[*parse.Subquery]string
	exprNodes     int
	// views has the place of each view being expanded, outermost first.
	views []parse.Pos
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
func (b *binder) fail(at parse.Pos, err *types.Error) { panic(failure{err.At(b.offset(at))}) }

func (b *binder) failf(at parse.Pos, code types.Code, format string, args ...any) {
	b.fail(at, types.Errorf(code, format, args...))
}

// offset returns a place in the client's text. All of a view is at its name.
func (b *binder) offset(at parse.Pos) int {
	if len(b.views) > 0 {
		return b.views[0].Offset()
	}
	return at.Offset()
}

func (b *binder) newColumn(l *level, r role, name string, t types.Type) *expr.Column {
	if len(b.layout) == maxSlots {
		b.failf(-1, types.StatementTooComplex, "statement uses more than %d columns", maxSlots)
	}
	b.origins = append(b.origins, origin{level: l, role: r})
	return &expr.Column{Slot: b.layout.New(name, t), Typ: t, Name: name}
}

// checkCount refuses a list that has grown too long.
func (b *binder) checkCount(n int, what string) {
	if n > maxColumns {
		b.failf(-1, tooManyColumns, "%s can have at most %d entries", what, maxColumns)
	}
}

func (b *binder) countNode(at parse.Pos) {
	if b.exprNodes++; b.exprNodes > maxExprNodes {
		b.failf(at, types.StatementTooComplex, "statement expands to too many expressions")
	}
}

// again returns o for a second use. Nested repeats would grow exponentially, so it counts them.
func (b *binder) again(o operand) operand {
	walkDeep(o.Expr, func(expr.Expr) { b.countNode(o.at) })
	return o
}

// walkDeep visits all of e, and the expressions of its subqueries too.
func walkDeep(e expr.Expr, visit func(expr.Expr)) {
	expr.Walk(e, func(e expr.Expr) bool {
		visit(e)
		if subquery, ok := e.(*relational.Subquery); ok {
			walkSubquery(subquery, visit)
		}
		return true
	})
}

func walkSubquery(subquery *relational.Subquery, visit func(expr.Expr)) {
	var m relational.Mapper
	m.Node = func(n relational.Node) relational.Node { return n.Map(m) }
	m.Expr = func(e expr.Expr) expr.Expr {
		walkDeep(e, visit)
		return e
	}
	subquery.Map(m)
}

// findColumn returns the first column in e or its subqueries whose origin matches, or nil.
func (b *binder) findColumn(e expr.Expr, match func(origin) bool) (found *expr.Column) {
	walkDeep(e, func(e expr.Expr) {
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
