package aggregate

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// maxBuckets bounds the length of a histogram and of a sample.
const maxBuckets = 1 << 20

// Question evaluates and checks the call's direct arguments. It reports false
// if one is NULL, which makes the result NULL.
func (c *Call) Question(env *expr.Env) (q summary.Question, ok bool, err error) {
	q = summary.Question{Ask: c.Func.Ask, Args: c.Func.implied, Result: c.valueType()}
	q.Bounded = c.Facet == Lower || c.Facet == Upper
	q.Descending = c.Func.WithinGroup && len(c.OrderBy) > 0 && c.OrderBy[0].Descending
	for _, arg := range c.DirectArgs() {
		v, err := arg.Eval(env)
		if err != nil || v.IsNull() {
			return q, false, err
		}
		q.Args = append(q.Args, v)
	}
	if err := c.checkQuestion(q); err != nil {
		return q, false, err.At(c.Position)
	}
	return q, true, nil
}

// valueType returns the type of the aggregate itself, whatever the facet.
func (c *Call) valueType() types.Type {
	if c.Facet == RankError || c.Facet == TrueError {
		return c.Func.resultType(c.Args)
	}
	return c.Type
}

func (c *Call) checkQuestion(q summary.Question) *types.Error {
	switch q.Ask {
	case summary.AskQuantile, summary.AskInterpolated:
		return checkFractions(q.Args[0])
	case summary.AskFrequent, summary.AskFrequentCounts:
		if support := q.Args[0].Float(); !(support > 0 && support <= 1) {
			return types.Errorf(types.InvalidParameterValue, "support must be more than 0 and at most 1, not %g", support).
				WithHint("It is a share of the values: 0.1 finds those that make up a tenth or more.")
		}
	case summary.AskSample:
		return checkLength("the size of a sample", q.Args[0].Int())
	case summary.AskHistogram:
		return checkHistogram(c.Args[0].Type(), q.Args[0], q.Args[1], q.Args[2].Int())
	}
	return nil
}

func checkFractions(fractions types.Value) *types.Error {
	var err *types.Error
	summary.MapFractions(fractions, func(p float64) types.Value {
		if err == nil && !(p >= 0 && p <= 1) {
			err = types.Errorf(types.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", p)
		}
		return types.Null
	})
	return err
}

func checkLength(what string, n int64) *types.Error {
	if n < 1 || n > maxBuckets {
		return types.Errorf(types.InvalidParameterValue, "%s must be between 1 and %d, not %d", what, maxBuckets, n)
	}
	return nil
}

func checkHistogram(t types.Type, lo, hi types.Value, buckets int64) *types.Error {
	if !summary.Measurable(t) {
		return types.Errorf(types.DatatypeMismatch, "a histogram needs numbers, times or intervals, not %s", t).
			WithHint("Count other values with GROUP BY, or with frequent_counts.")
	}
	for _, edge := range []float64{summary.Number(lo), summary.Number(hi)} {
		if math.IsNaN(edge) || math.IsInf(edge, 0) {
			return types.Errorf(types.InvalidParameterValue, "the bounds of a histogram must be finite")
		}
	}
	if types.Compare(lo, hi) >= 0 {
		return types.Errorf(types.InvalidParameterValue, "the lower bound of a histogram must be less than its upper bound")
	}
	return checkLength("the number of buckets", buckets)
}
