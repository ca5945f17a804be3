package aggregate

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// accumulatorBytes is the memory of an accumulator whose summary does not grow.
const accumulatorBytes = 320

// Accumulator computes one call over one group, exactly, at the base station.
type Accumulator struct {
	call    *Call
	input   expr.Expr
	summary summary.Summary
}

// NewAccumulator returns an empty accumulator. It keeps the call.
func NewAccumulator(call *Call) *Accumulator {
	input := call.Input()
	return &Accumulator{call: call, input: input, summary: newExact(ExactKind(call.Ask()), input.Type())}
}

// Add counts the row in env, if it passes the call's filter.
func (a *Accumulator) Add(env *expr.Env) error {
	v, err := Contribution(a.input, a.call.Filter, env)
	if err != nil || v.IsNull() {
		return err
	}
	return a.summary.Add(v)
}

// Contribution evaluates a summary's input for the row in env. It is NULL if
// there is a filter and the row fails it.
func Contribution(input, filter expr.Expr, env *expr.Env) (types.Value, error) {
	if filter != nil {
		if pass, err := filter.Eval(env); err != nil || !pass.Bool() {
			return types.Null, err
		}
	}
	return input.Eval(env)
}

// Result returns the call's facet over the rows so far. More rows may follow.
func (a *Accumulator) Result(env *expr.Env) (types.Value, error) {
	if err := a.call.checkExact(env); err != nil {
		return types.Null, err
	}
	answer, err := a.call.Answer(a.summary, env)
	if err != nil {
		return types.Null, err
	}
	return a.call.Facet.Of(answer), nil
}

// checkExact refuses what makes no sense for an aggregate that motes do not compute.
func (c *Call) checkExact(env *expr.Env) error {
	if c.Facet.NeedsOracle() {
		return types.Errorf(types.FeatureNotSupported, "%s applies only to aggregates that run in the network", c.Facet).
			WithHint("Aggregate directly over sensors or readings. EXPLAIN shows what the motes compute.").At(c.Position)
	}
	if input := c.Input(); c.Ask() != summary.AskRows {
		if err := ExactKind(c.Ask()).Check(&summary.Spec{Input: input.Type()}); err != nil {
			return types.AsError(err).At(c.Position)
		}
	}
	if len(c.Options) == 0 {
		return nil
	}
	folded := c.Rewrite(func(e expr.Expr) expr.Expr { return expr.Fold(e, env) })
	demand, err := folded.Demand(Settings{})
	if err != nil {
		return err
	}
	return c.CheckMethod(demand.Method)
}

// SizeBytes estimates the accumulator's memory.
func (a *Accumulator) SizeBytes() int { return accumulatorBytes + SizeBytes(a.summary) }

// SizeBytes returns the memory of a summary that grows, and otherwise 0.
func SizeBytes(s summary.Summary) int {
	if sized, ok := s.(summary.Sized); ok {
		return sized.SizeBytes()
	}
	return 0
}
