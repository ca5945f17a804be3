package planner

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/rules"
	"github.com/rootward/rootward/types"
)

// maxPreliminaryBytes bounds the memory of a subquery's value that goes out to
// every mote. Beyond a few hundred items, fetching the motes' rows is cheaper.
const maxPreliminaryBytes = 8 << 10

// applyRules rewrites the plan, and runs the subqueries that the rules put ahead of it.
func (s *statement) applyRules(run bool) error {
	bound, params := s.plan, slices.Clip(s.env.Params)
	result := rules.Apply(bound, rules.Options{
		Env:           &s.env,
		Preliminaries: true,
		Repeatable:    s.networked && s.rt.Network.Info().Simulated,
	})
	s.plan, s.env.Params = result.Plan, params
	for _, plan := range result.Preliminaries {
		value, err := s.preliminary(plan, run)
		if canceled := relational.Cancellation(s.env.Context); canceled != nil {
			return canceled
		}
		if err != nil || value.SizeBytes() > maxPreliminaryBytes {
			// In its place in the statement, a subquery fails only if a row needs it.
			s.preliminaries, s.env.Params = nil, params
			s.plan = rules.Apply(bound, rules.Options{Env: &s.env}).Plan
			break
		}
		s.env.Params = append(s.env.Params, value)
	}
	return nil
}

// preliminary plans a subquery for the statement's first instant and, if asked to, runs it.
func (s *statement) preliminary(plan relational.Plan, run bool) (types.Value, error) {
	// The statement gives the one warning about coverage, for this query too.
	p := &statement{rt: s.rt, env: s.env}
	p.rt.Notify, p.rt.BeforeWait = nil, nil
	p.plan = rules.Apply(plan, rules.Options{Env: &p.env}).Plan
	if err := p.settle(); err != nil {
		return types.Null, err
	}
	s.preliminaries = append(s.preliminaries, p)
	if !run {
		return types.Null, nil
	}
	rows, err := p.open(s.env.Context)
	if err != nil {
		return types.Null, err
	}
	defer rows.Close()
	row, err := rows.Next()
	if rows.epochs != nil && rows.epochs.latest != nil {
		s.earlier.include(rows.epochs.totals)
	}
	if err != nil {
		return types.Null, err
	}
	return row[0], nil
}

// withPreliminaries returns a scan with the values of the preliminaries filled in.
func (s *statement) withPreliminaries(scan fragment.Scan) fragment.Scan {
	fold := func(e expr.Expr) expr.Expr { return expr.Fold(e, &s.env) }
	scan.Filter, scan.From, scan.To = fold(scan.Filter), fold(scan.From), fold(scan.To)
	scan.Keys, scan.Calls = slices.Clone(scan.Keys), slices.Clone(scan.Calls)
	for i, key := range scan.Keys {
		scan.Keys[i] = fold(key)
	}
	for i, call := range scan.Calls {
		scan.Calls[i] = call.Rewrite(fold)
	}
	return scan
}
