// Package bind gives meaning to a syntax tree. It resolves names in the
// catalog, types every expression as PostgreSQL 15 does, and builds the naive
// plan that the planner's rules then improve.
//
// A bound plan depends on the catalog but not on the session, so it may be
// run many times. The work for one statement is bounded, whatever its text.
//
// It is not a public API.
package bind

import (
	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Bound is a query whose names and types are all known.
type Bound struct {
	Plan    relational.Plan
	Columns []types.Column
	Params  []types.Type
	// Notices say how the text was read. They are for each run of the query.
	Notices []types.Notice
}

// Query binds a query. The types of its first parameters may be declared, and
// those that are zero or unknown are inferred.
func Query(q *parse.Select, cat *catalog.Catalog, declared []types.Type) (bound *Bound, err error) {
	defer catch(&err)
	b := &binder{catalog: cat}
	b.declareParams(declared)
	r := b.query(&scope{}, q)
	bound = &Bound{
		Plan:    relational.Plan{Root: r.node, Result: r.slots(), Layout: b.layout},
		Columns: make([]types.Column, len(r.columns)),
		Params:  b.paramTypes(),
		Notices: b.notices,
	}
	for i, c := range r.columns {
		bound.Columns[i] = types.Column{Name: c.name, Type: c.Type()}
	}
	return bound, nil
}

// Arguments binds the arguments of EXECUTE, one for each wanted type. They read no row.
func Arguments(args []parse.Expr, want []types.Type, cat *catalog.Catalog) (bound []expr.Expr, err error) {
	defer catch(&err)
	b := &binder{catalog: cat, noParams: true}
	if len(args) != len(want) {
		return nil, types.Errorf(types.SyntaxError, "wrong number of parameters for prepared statement").
			WithDetail("Expected %d parameters but got %d.", len(want), len(args))
	}
	s := &scope{level: &level{clause: clause{name: "EXECUTE parameters", noSubqueries: true}}}
	for i, arg := range args {
		o := b.expr(s, arg)
		e, ok := b.convert(o, want[i], expr.Assignment)
		if !ok {
			b.fail(o.at, types.Errorf(types.DatatypeMismatch,
				"parameter $%d of type %s cannot be coerced to the expected type %s", i+1, o.Type(), want[i]))
		}
		bound = append(bound, e)
	}
	return bound, nil
}

// Type resolves the name of a type, and drops any modifiers.
func Type(name parse.TypeName) (t types.Type, err error) {
	defer catch(&err)
	return new(binder).typeOf(name), nil
}
