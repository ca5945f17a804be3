package aggregate

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// ToleratesDeadband reports whether the call's bounds can allow for readings that are a little out of date.
func (c *Call) ToleratesDeadband() bool {
	switch c.Input().Type() {
	case types.Float8, types.Int8, types.Numeric:
	default:
		return false
	}
	switch c.Ask() {
	case summary.AskQuantile, summary.AskSum, summary.AskAvg:
		return !c.AlwaysExact()
	case summary.AskMin, summary.AskMax:
		return true
	}
	return false
}

// AnswerWithin is [Call.Answer] for a summary of values that may each be off by up to deadband.
// A summary for a sum must then also count.
func (c *Call) AnswerWithin(deadband float64, s summary.Summary, env *expr.Env) (summary.Answer, error) {
	answer, err := c.Answer(s, env)
	if err != nil || deadband == 0 {
		return answer, err
	}
	if c.Ask() == summary.AskSum {
		count, err := s.Answer(summary.Question{Ask: summary.AskCount, Result: types.Float8})
		if err != nil {
			return answer, err
		}
		deadband *= count.Upper.Float()
	}
	answer.Lower, answer.Upper = shift(answer.Lower, -deadband), shift(answer.Upper, deadband)
	return answer, nil
}

// shift adds to a number, or to each in an array. An integer stays one, and stops at its limits.
func shift(v types.Value, by float64) types.Value {
	switch v.Kind() {
	case types.KindFloat:
		return types.NewFloat(v.Float() + by)
	case types.KindInt:
		step := int64(max(min(by, 1<<62), -(1 << 62)))
		if step > 0 {
			return types.NewInt(min(v.Int(), math.MaxInt64-step) + step)
		}
		return types.NewInt(max(v.Int(), math.MinInt64-step) + step)
	case types.KindNumeric:
		var sum apd.Decimal
		if _, err := apd.BaseContext.Add(&sum, v.Numeric(), summary.Decimal(by)); err != nil {
			return types.NewNumeric(summary.Decimal(by * math.Inf(1)))
		}
		return types.NewNumeric(&sum)
	case types.KindArray:
		items := make([]types.Value, len(v.Items()))
		for i, item := range v.Items() {
			items[i] = shift(item, by)
		}
		return types.NewArrayFrom(v.Lower(), items)
	}
	return v
}
