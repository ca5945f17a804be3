package planner

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// uses is what a plan needs from the network.
type uses struct {
	scans    []fragment.Scan // by [relational.Gather.Index]
	samples  []sampleUse
	coverage bool // the statement reads coverage()
	// unsampled is set if something outside every sampling clause reads the first epoch.
	unsampled bool
}

type sampleUse struct {
	*relational.Sample
	repeated bool // it may run more than once
}

// surveyor walks a plan, and knows what surrounds each node.
type surveyor struct {
	uses
	sampledCTEs           map[*relational.CTE]*relational.Sample
	unsampledScan         bool
	meter, unsampledMeter expr.Expr
	err                   error
}

type surroundings struct{ sampled, repeated bool }

func survey(root relational.Node) (uses, error) {
	var s surveyor
	s.node(root, surroundings{})
	s.unsampled = s.unsampled || s.unsampledScan
	switch {
	case s.err != nil:
	case s.meter != nil && len(s.scans) == 0:
		s.err = types.Errorf(types.FeatureNotSupported, "%s describes a query to the motes, and this statement makes none", s.meter).
			WithHint("Select it beside columns or aggregates of sensors or readings.")
	case s.unsampledMeter != nil && !s.unsampledScan:
		s.err = types.Errorf(types.FeatureNotSupported, "%s belongs to one epoch, but this query spans several", s.unsampledMeter).
			WithHint("Select it in the query that has the sampling clause.")
	}
	return s.uses, s.err
}

func (s *surveyor) node(n relational.Node, around surroundings) {
	repeated := -1 // the child that runs more than once
	switch n := n.(type) {
	case *relational.Gather:
		s.scans = append(s.scans, make([]fragment.Scan, max(n.Index+1-len(s.scans), 0))...)
		s.scans[n.Index] = n.Scan
		s.unsampledScan = s.unsampledScan || !around.sampled
	case *relational.Sample:
		s.refuseNesting(n, around)
		s.samples = append(s.samples, sampleUse{n, around.repeated})
		around.sampled = true
	case *relational.With:
		s.with(n, around)
		return
	case *relational.CTEScan:
		if sample := s.sampledCTEs[n.CTE]; sample != nil {
			s.refuseNesting(sample, around)
		}
	case *relational.Recursion:
		repeated = 1
	case *relational.Join:
		if n.IsLateral() {
			repeated = 1
		}
	}
	for _, e := range relational.Exprs(n) {
		s.expr(e, around)
	}
	for i, child := range relational.Children(n) {
		s.node(child, surroundings{around.sampled, around.repeated || i == repeated})
	}
}

func (s *surveyor) with(n *relational.With, around surroundings) {
	before := len(s.samples)
	s.node(n.Query.Node, around)
	if len(s.samples) > before {
		if s.sampledCTEs == nil {
			s.sampledCTEs = map[*relational.CTE]*relational.Sample{}
		}
		s.sampledCTEs[n.CTE] = s.samples[before].Sample
	}
	s.node(n.Body, around)
}

func (s *surveyor) refuseNesting(sample *relational.Sample, around surroundings) {
	if around.sampled && s.err == nil {
		s.err = types.Errorf(types.FeatureNotSupported, "a sampling clause cannot stand within another").
			WithHint("For a window of recent epochs, select from readings WHERE time > now() - interval '…'.").At(sample.Position)
	}
}

func (s *surveyor) expr(e expr.Expr, around surroundings) {
	expr.Walk(e, func(e expr.Expr) bool {
		switch e := e.(type) {
		case relational.EpochValue:
			s.coverage = s.coverage || e == relational.Coverage
			s.unsampled = s.unsampled || !around.sampled
			if slices.Contains(relational.Meters(), e) {
				s.meter = e
				if !around.sampled {
					s.unsampledMeter = e
				}
			}
		case *relational.Subquery:
			outside := relational.ReadsOfExpr(e)
			inside := surroundings{around.sampled, around.repeated || len(outside.Slots)+len(outside.CTEs) > 0}
			s.node(e.Plan, inside)
			s.expr(e.Result, inside)
			s.expr(e.Test, inside)
		}
		return true
	})
}
