package fragment

import (
	"errors"
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// check refuses a decoded scan that no planner makes, and completes its specs.
func (s *Scan) check() error {
	for _, bound := range []expr.Expr{s.From, s.To} {
		if bound != nil && (bound.Type().Kind() != types.KindInt || len(expr.Slots(bound)) > 0) {
			return errors.New("a bound on time is not an instant")
		}
	}
	if slices.Contains(s.Keys, nil) {
		return errors.New("a key is missing")
	}
	if slices.ContainsFunc(s.OrderBy, func(key SortKey) bool { return key.Key >= len(s.Keys) }) {
		return errors.New("rows are ordered by a key that they lack")
	}
	for _, column := range s.Columns {
		if slices.Contains([]string{"epoch", "nodeid", "parent", "depth"}, column.Name) && column.Type.Kind() != types.KindInt {
			return errors.New("a built-in column has the wrong type")
		}
	}
	for i := range s.Summaries {
		s.Summaries[i].Spec.Selective = s.Selective(s.Summaries[i].Filter)
		if err := s.Summaries[i].check(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Summary) check() error {
	if s.Input == nil || slices.Contains(s.fields(), nil) {
		return errors.New("a summary has no input")
	}
	spec := &s.Spec
	spec.Input = s.Input.Type()
	for _, share := range s.shares() {
		if !(*share >= 0) || math.IsInf(*share, 0) {
			return errors.New("a setting is out of range")
		}
	}
	if max(spec.Epsilon, spec.Confidence, spec.RelativeError) > 1 {
		return errors.New("a share is more than 1")
	}
	return aggregate.CheckSpec(spec)
}
