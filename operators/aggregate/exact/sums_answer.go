package exact

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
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
	return divideDecimals(s.total.exact(), apd.New(int64(s.count), 0))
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
		return types.NewNumeric(&apd.Decimal{Form: apd.NaN}), nil
	case scatter.Sign() <= 0:
		return types.NewNumeric(apd.New(0, 0)), nil
	}
	pairs := apd.New(int64(s.count), 0)
	pairs.Coeff.Mul(&pairs.Coeff, apd.NewBigInt(int64(freedom)))
	variance, err := divideDecimals(scatter, pairs)
	if err != nil || !root {
		return variance, err
	}
	return types.NewNumeric(squareRoot(variance.Numeric())), nil
}

// scatter returns n·Σx² − (Σx)², which is NaN if it overflows.
func (s *sums) scatter() *apd.Decimal {
	scatter, sum := s.squares.exact(), s.total.exact()
	steps := apd.MakeErrDecimal(&unrounded)
	steps.Mul(scatter, scatter, apd.New(int64(s.count), 0))
	steps.Sub(scatter, scatter, steps.Mul(sum, sum, sum))
	if steps.Err() != nil {
		return &apd.Decimal{Form: apd.NaN}
	}
	return scatter
}

// squareRoot rounds to the scale of d, as PostgreSQL's stddev does.
func squareRoot(d *apd.Decimal) *apd.Decimal {
	scale := max(-d.Exponent, 0)
	var n apd.BigInt
	n.Exp(apd.NewBigInt(10), apd.NewBigInt(int64(2*scale+d.Exponent)), nil)
	n.Mul(&n, &d.Coeff)
	// The nearest integer to √n is ⌊(⌊√(4n)⌋ + 1) / 2⌋.
	n.Sqrt(n.Lsh(&n, 2))
	n.Rsh(n.Add(&n, apd.NewBigInt(1)), 1)
	return apd.NewWithBigInt(&n, -scale)
}

func fromFloat(f float64, result types.Type) types.Value {
	if result == types.Numeric {
		return types.NewNumeric(summary.Decimal(f))
	}
	return types.NewFloat(f)
}

func divideDecimals(a, b *apd.Decimal) (types.Value, error) {
	return operate(types.NewNumeric(a), "/", types.NewNumeric(b))
}

// operate applies a SQL operator to numerics, intervals or floats, so that results round as SQL's do.
func operate(a types.Value, operator string, b types.Value) (types.Value, error) {
	left, right := operand(a), operand(b)
	f := expr.Find(operator, left.Typ, right.Typ)
	return (&expr.Call{Func: f, Args: []expr.Expr{left, right}, Typ: f.Result}).Eval(&expr.Env{})
}

func operand(v types.Value) *expr.Const {
	switch v.Kind() {
	case types.KindNumeric:
		return &expr.Const{Value: v, Typ: types.Numeric}
	case types.KindInterval:
		return &expr.Const{Value: v, Typ: types.Interval}
	}
	return &expr.Const{Value: v, Typ: types.Float8}
}
