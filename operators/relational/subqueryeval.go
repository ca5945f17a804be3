package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// maxMemoBytes bounds the results that one correlated subquery remembers.
const maxMemoBytes = 1 << 20

// subqueryState is what an execution knows about one subquery.
type subqueryState struct {
	validity
	reads Reads // of the plan, Result and Test, without the operands

	// results holds earlier answers, by the values of the slots that are read.
	outer   keyTable
	results []types.Value
	values  types.Row

	members *memberSet // the rows of an uncorrelated ANY or ALL
}

// Eval implements [expr.Expr].
func (s *Subquery) Eval(env *expr.Env) (types.Value, error) {
	x, err := executionOf(env)
	if err != nil {
		return types.Null, err
	}
	if err := x.assign(s.Operands); err != nil {
		return types.Null, err
	}
	state := x.subqueries[s]
	if state == nil {
		state = s.newState(x)
		remember(&x.subqueries, s, state)
	}
	if state.renew(x) {
		state.outer.clear()
		state.results = nil
		if state.members != nil {
			if err := state.members.fill(); err != nil {
				return types.Null, err
			}
		}
	}
	if state.members != nil {
		return state.members.test()
	}
	return s.recall(x, state)
}

func (s *Subquery) newState(x *Execution) *subqueryState {
	reads := findReads(func(v Visitor) {
		v.Walk(s.Plan)
		v.WalkExpr(s.Result)
		v.WalkExpr(s.Test)
	})
	state := &subqueryState{validity: validity{ctes: reads.CTEs}, reads: reads, outer: keyTable{Account: x.Account("a subquery")}}
	if s.Test != nil && len(FreeSlots(s.Plan)) == 0 {
		state.members = newMemberSet(x, s)
	}
	return state
}

// recall runs the subquery unless it has run with the same outer values.
func (s *Subquery) recall(x *Execution, state *subqueryState) (types.Value, error) {
	state.values = x.appendSlots(state.values[:0], state.reads.Slots)
	correlated := len(state.values) > 0
	if correlated && (state.reads.Volatile || slices.ContainsFunc(state.values, hasEqualVariants)) {
		return s.run(x)
	}
	if number, found := state.outer.find(state.values); found {
		return state.results[number], nil
	}
	result, err := s.run(x)
	if err != nil || correlated && state.outer.bytes > min(maxMemoBytes, x.budgetBytes/16) {
		return result, err
	}
	state.results = append(state.results, result)
	if _, _, err = state.outer.add(state.values); err == nil {
		err = state.outer.Charge(result.SizeBytes())
	}
	return result, err
}

// hasEqualVariants reports whether a value that equals v may still give other
// results, as 1.0 does beside 1.00.
func hasEqualVariants(v types.Value) bool {
	switch v.Kind() {
	case types.KindNull, types.KindBool, types.KindInt, types.KindText:
		return false
	case types.KindFloat:
		return v.Float() == 0
	}
	return true
}

func (s *Subquery) run(x *Execution) (types.Value, error) {
	switch s.Kind {
	case ExistsSubquery:
		exists := false
		err := x.each(s.Plan, func() (bool, error) {
			exists = true
			return false, nil
		})
		return types.NewBool(exists), err
	case ScalarSubquery:
		return s.scalar(x)
	case ArraySubquery:
		return s.array(x)
	}
	verdict := s.newVerdict()
	err := x.each(s.Plan, func() (bool, error) { return verdict.weigh(x, s.Test) })
	return verdict.value, err
}

func (s *Subquery) scalar(x *Execution) (result types.Value, err error) {
	found := false
	err = x.each(s.Plan, func() (more bool, err error) {
		if found {
			return false, types.Errorf(types.CardinalityViolation, "more than one row returned by a subquery used as an expression")
		}
		found = true
		result, err = s.Result.Eval(&x.env)
		return true, err
	})
	return result, err
}

func (s *Subquery) array(x *Execution) (types.Value, error) {
	memory := x.Account("an array")
	defer memory.Release()
	var items []types.Value
	err := x.each(s.Plan, func() (bool, error) {
		item, err := s.Result.Eval(&x.env)
		if err != nil {
			return false, err
		}
		items = appendDoubling(items, item)
		return true, memory.Charge(3 * item.SizeBytes()) // while the slice doubles, both copies exist
	})
	return types.NewArray(items), err
}

// verdict folds the comparisons of ANY or ALL in three-valued logic.
type verdict struct {
	value    types.Value
	decisive bool // the outcome of a comparison that settles it
}

func (s *Subquery) newVerdict() verdict {
	return verdict{value: types.NewBool(s.Kind == AllSubquery), decisive: s.Kind == AnySubquery}
}

// weigh makes one comparison, and reports whether more are needed.
func (v *verdict) weigh(x *Execution, test expr.Expr) (bool, error) {
	outcome, err := test.Eval(&x.env)
	if err != nil {
		return false, err
	}
	settled := !outcome.IsNull() && outcome.Bool() == v.decisive
	if settled || outcome.IsNull() {
		v.value = outcome
	}
	return !settled, nil
}
