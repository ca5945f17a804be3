// Package planner turns a parsed query into rows.
//
// [Prepare] resolves names and types once. Each [Prepared.Open] then plans for
// that moment's parameters, settings and network: it applies the rules, settles
// the schedule, has the cost model choose summaries and routing, and starts the
// plan. All of a statement's scans go out as one network query, so they see the
// same samples.
//
// It is not a public API.
package planner

import (
	"context"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/bind"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Prepared is a query whose names and types are resolved. It is immutable, and
// may run many times at once.
type Prepared struct {
	Params  []types.Type
	Columns []types.Column

	plan    relational.Plan
	notices []types.Notice

	scans, continuous bool
	// plain is set for one row of expressions, which no rule would make cheaper.
	plain bool
}

// Prepare binds a query. Declared holds the types that the client gave its
// parameters, with 0 for those that are to be inferred.
func Prepare(query *parse.Select, cat *catalog.Catalog, declared []types.Type) (*Prepared, error) {
	bound, err := bind.Query(query, cat, declared)
	if err != nil {
		return nil, err
	}
	p := &Prepared{Params: bound.Params, Columns: bound.Columns, plan: bound.Plan, notices: bound.Notices, plain: true}
	relational.Visitor{
		Node: func(n relational.Node) {
			switch n.(type) {
			case *relational.Values, *relational.Project:
				return
			case *relational.SensorScan:
				p.scans = true
			case *relational.Sample:
				p.continuous = true
			}
			p.plain = false
		},
		Expr: func(e expr.Expr) {
			if _, ok := e.(relational.EpochValue); ok {
				p.plain = false
			}
		},
	}.Walk(p.plan.Root)
	return p, nil
}

// UsesNetwork reports whether the query asks the motes or follows their clock.
func (p *Prepared) UsesNetwork() bool { return p.scans || p.continuous }

// Continuous reports whether the query has a period or a lifetime.
func (p *Prepared) Continuous() bool { return p.continuous }

// Open plans and starts the query, which ends when ctx does. The caller must close the rows.
func (p *Prepared) Open(ctx context.Context, rt Runtime) (*Rows, error) {
	s, err := p.compile(ctx, rt, true)
	if err != nil {
		return nil, err
	}
	return s.open(ctx)
}
