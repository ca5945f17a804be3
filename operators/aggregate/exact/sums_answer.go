package exact

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

func (s *sums) Answer(q summary.Question) (summary.Answer, error) {
	var v types.Value
	var err error
	switch {
	case q.Ask == summary.AskCount && s.keep >= keepCount:
		v = countValue(s.count, q.Result)
	case s.count == 0:
	case q.Ask == summary.AskSum:
		v, err = s.sum(q.Result)
	case q.Ask == summary.AskAvg && s.keep >= keepCount:
		v, err = s.avg(q.Result)
	case q.Ask >= summary.AskVarPop && q.Ask <= summary.AskStddevSamp && s.keep == keepSpread:
		v, err = s.spread(q)
	default:
		err = summary.Unanswerable(q)
	}
	return summary.Exactly(v), err
}

func (s *sums) sum(result types.Type) (types.Value, error) {
	switch result {
	case types.Float8:
		return types.NewFloat(s.total.rounded()), nil
	case types.Float4:
		f := s.total.rounded()
		if math.IsInf(float64(float32(f)), 0) && !math.IsInf(f, 0) {
			return types.Null, errOverflow()
		}
		return types.NewFloat(float64(float32(f))), nil
	}
	d := s.total.exact()
	if s.input == types.KindInt && s.total.form == floating {
		d = summary.Decimal(math.Round(s.total.rounded()))
	}
	if result == types.Numeric {
		return types.NewNumeric(d), nil
	}
	n, err := d.Int64()
	if err != nil {
		return types.Null, types.Errorf(types.NumericValueOutOfRange, "bigint out of range")
	}
	return types.NewInt(n), nil
}

func (s *sums) avg(result types.Type) (types.Value, error) {
	if result == types.Float8 || s.isFloating() {
		return fromFloat(s.total.over(s.count), result), nil
	}
	mean, err := numeric.Div(s.total.exact(), apd.New(int64(s.count), 0))
	return types.NewNumeric(mean), err
}

func (s *sums) spread(q summary.Question) (types.Value, error) {
	freedom := s.count
	if q.Ask == summary.AskVarSamp || q.Ask == summary.AskStddevSamp {
		freedom = math.Round(s.count) - 1
	}
	if freedom <= 0 {
		return types.Null, nil
	}
	root := q.Ask == summary.AskStddevPop || q.Ask == summary.AskStddevSamp
	if q.Result == types.Float8 || s.isFloating() {
		floats := *s
		floats.makeFloating()
		variance := floats.deviations / freedom
		if root {
			variance = math.Sqrt(variance)
		}
		return fromFloat(variance, q.Result), nil
	}
	scatter := s.scatter()
	switch {
	case scatter.Form != apd.Finite:
		return types.NewNumeric(numeric.NaN()), nil
	case scatter.Sign() <= 0:
		return types.NewNumeric(apd.New(0, 0)), nil
	}
	pairs := apd.New(int64(s.count), 0)
	pairs.Coeff.Mul(&pairs.Coeff, apd.NewBigInt(int64(freedom)))
	result, err := numeric.Div(scatter, pairs)
	if err == nil && root {
		result, err = numeric.SqrtAt(result, numeric.Scale(result))
	}
	return types.NewNumeric(result), err
}

// scatter returns n·Σx² − (Σx)², which is NaN if it overflows.
func (s *sums) scatter() *apd.Decimal {
	scatter, sum := s.squares.exact(), s.total.exact()
	steps := apd.MakeErrDecimal(&unrounded)
	steps.Mul(scatter, scatter, apd.New(int64(s.count), 0))
	steps.Sub(scatter, scatter, steps.Mul(sum, sum, sum))
	if steps.Err() != nil {
		return numeric.NaN()
	}
	return scatter
}

func fromFloat(f float64, result types.Type) types.Value {
	if result == types.Numeric {
		return types.NewNumeric(summary.Decimal(f))
	}
	return types.NewFloat(f)
}
