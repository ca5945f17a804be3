package exact

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// spanSum is the summary for sum and avg of intervals.
type spanSum struct {
	count float64
	sum   types.Value
}

func (s *spanSum) Add(v types.Value) error { return s.Merge(&spanSum{count: 1, sum: v}) }

func (s *spanSum) Merge(other summary.Summary) (err error) {
	peer := other.(*spanSum)
	if s.count == 0 {
		s.sum = peer.sum
	} else if peer.count > 0 {
		s.sum, err = operate(s.sum, "+", peer.sum)
	}
	s.count += peer.count
	return err
}

func (s *spanSum) Shrink() {}

func (s *spanSum) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if writeCount(&w, s.count); s.count > 0 {
		summary.WriteValue(&w, types.Interval, s.sum)
	}
	return w.Bytes()
}

func (s *spanSum) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	if s.count = nextCount(&r); s.count > 0 {
		s.sum = summary.NextValue(&r, types.Interval)
	}
	return r.Rest()
}

func (s *spanSum) Answer(q summary.Question) (summary.Answer, error) {
	switch {
	case q.Ask == summary.AskCount:
		return summary.Exactly(countValue(s.count, q.Result)), nil
	case q.Ask == summary.AskSum || s.count == 0:
		return summary.Exactly(s.sum), nil
	case q.Ask == summary.AskAvg:
		mean, err := operate(s.sum, "/", types.NewFloat(s.count))
		return summary.Exactly(mean), err
	}
	return summary.Answer{}, summary.Unanswerable(q)
}

// operate applies a SQL operator to an interval and an interval or a float, so that results round as SQL's do.
func operate(span types.Value, operator string, other types.Value) (types.Value, error) {
	right := &expr.Const{Value: other, Typ: types.Float8}
	if other.Kind() == types.KindInterval {
		right.Typ = types.Interval
	}
	args := []expr.Expr{&expr.Const{Value: span, Typ: types.Interval}, right}
	return (&expr.Call{Func: expr.Find(operator, types.Interval, right.Typ), Args: args, Typ: types.Interval}).Eval(&expr.Env{})
}
