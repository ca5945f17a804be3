package multipath

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// answer combines the parts. Their bounds hold together, so the result's follow by interval arithmetic.
func (t *totals) answer(q summary.Question) (summary.Answer, error) {
	var parts [partCount]estimate
	confidence := 1 - (1-t.spec.Confidence)/float64(len(t.recipe.parts))
	for _, p := range t.recipe.parts {
		lower, upper := t.adders[p].Bounds(confidence)
		parts[p] = estimate{t.adders[p].Estimate(), lower, upper}.plus(t.certain[p])
	}
	count, offsets := parts[countPart], parts[abovePart].minus(parts[belowPart])
	if count.upper > 0 {
		count = count.atLeast(1)
	}
	switch {
	case q.Ask == summary.AskCount:
		return count.whole(q.Result), nil
	case !t.filled:
		return summary.Exactly(types.Null), nil
	case q.Ask == summary.AskSum && t.extreme == 0 && t.spec.Input.Kind() == types.KindInt:
		return offsets.whole(q.Result), nil
	case q.Ask == summary.AskSum:
		return offsets.plus(t.extreme).as(q.Result), nil
	case q.Ask == summary.AskAvg:
		return offsets.over(count).plus(t.centre + t.extreme).as(q.Result), nil
	}
	return t.spread(q, count, offsets, parts[squaresPart])
}

// spread answers variances and standard deviations. With the centre near the mean, the square
// of the mean offset is a small correction, so the subtraction does not magnify the noise.
func (t *totals) spread(q summary.Question, count, offsets, squares estimate) (summary.Answer, error) {
	variance := squares.over(count).minus(offsets.over(count).squared()).atLeast(0)
	if t.extreme != 0 {
		variance = variance.plus(math.NaN())
	}
	switch q.Ask {
	case summary.AskVarPop, summary.AskStddevPop:
	case summary.AskVarSamp, summary.AskStddevSamp:
		if math.Round(count.value) < 2 {
			return summary.Exactly(types.Null), nil
		}
		n := count.atLeast(2)
		variance = variance.over(estimate{1 - 1/n.value, 1 - 1/n.lower, 1 - 1/n.upper})
	default:
		return summary.Answer{}, summary.Unanswerable(q)
	}
	if q.Ask == summary.AskStddevPop || q.Ask == summary.AskStddevSamp {
		variance = variance.through(math.Sqrt)
	}
	return variance.as(q.Result), nil
}
