package aggregate

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// everyRow is the input of count(*).
var everyRow = &expr.Const{Value: types.NewBool(true), Typ: types.Bool}

// Input returns what each row adds to the call's summary, unless it is NULL.
func (c *Call) Input() expr.Expr {
	args := c.RowArgs()
	switch {
	case c.Ask() == summary.AskRows:
		fields, _ := c.recordFields()
		return &expr.Row{Fields: fields}
	case len(args) == 0:
		return everyRow
	case len(args) > 1:
		return &expr.Row{Fields: args}
	}
	return args[0]
}

// Ask returns what the call's summary must be able to answer.
func (c *Call) Ask() summary.Ask {
	if c.listsDistinct() {
		return summary.AskDistinct
	}
	return c.Func.Ask
}

// listsDistinct reports whether the call works from a list of the different values.
func (c *Call) listsDistinct() bool {
	ask := c.Func.Ask
	return c.Distinct && ask != summary.AskRows && ask != summary.AskMin && ask != summary.AskMax
}

// AlwaysExact reports whether the call ignores the size and error settings.
func (c *Call) AlwaysExact() bool { return c.Func.AlwaysExact || c.Distinct }

// ExactKind returns the smallest summary that answers all the given questions exactly, or nil.
func ExactKind(asks ...summary.Ask) *summary.Kind {
	for _, kind := range exactKinds {
		if Answers(kind, asks...) {
			return kind
		}
	}
	return nil
}

// Answers reports whether a kind answers all the given questions.
func Answers(kind *summary.Kind, asks ...summary.Ask) bool {
	return !slices.ContainsFunc(asks, func(ask summary.Ask) bool { return !slices.Contains(kind.Answers, ask) })
}

// Answer reads the call's result from a summary of its [Call.Input].
func (c *Call) Answer(s summary.Summary, env *expr.Env) (summary.Answer, error) {
	q, ok, err := c.Question(env)
	switch {
	case !ok:
		return summary.Answer{}, err
	case q.Ask == summary.AskRows:
		v, err := c.foldRows(s, env)
		return summary.Exactly(v), err
	case !c.listsDistinct():
		return s.Answer(q)
	case q.Ask == summary.AskCount:
		return s.Answer(summary.Question{Ask: summary.AskDistinct, Result: q.Result})
	}
	return c.answerDistinct(s, q)
}

func (c *Call) answerDistinct(s summary.Summary, q summary.Question) (summary.Answer, error) {
	// Every value is frequent at a support of 0.
	values, err := s.Answer(summary.Question{Ask: summary.AskFrequent, Args: []types.Value{types.NewFloat(0)}})
	if err != nil {
		return values, err
	}
	once := newExact(ExactKind(q.Ask), c.Input().Type())
	if !values.Value.IsNull() {
		for _, v := range slices.SortedFunc(slices.Values(values.Value.Items()), types.Compare) {
			if err := once.Add(v); err != nil {
				return values, err
			}
		}
	}
	return once.Answer(q)
}

func newExact(kind *summary.Kind, input types.Type) summary.Summary {
	return kind.New(&summary.Context{Spec: &summary.Spec{Tree: kind, Input: input}})
}

// Of picks a facet that needs no oracle from an answer.
func (f Facet) Of(answer summary.Answer) types.Value {
	switch {
	case f == Lower:
		return answer.Lower
	case f == Upper:
		return answer.Upper
	case f == RankError && !answer.Value.IsNull():
		return types.NewFloat(answer.RankError)
	}
	return answer.Value
}
