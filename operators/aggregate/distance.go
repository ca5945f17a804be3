package aggregate

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// distance is true_error for all but quantiles. A missing answer is wholly wrong.
func distance(ask summary.Ask, answer, truth types.Value) types.Value {
	switch {
	case answer.IsNull() && truth.IsNull():
		return types.Null
	case answer.IsNull() || truth.IsNull():
		return types.NewFloat(1)
	case types.Compare(answer, truth) == 0:
		return types.NewFloat(0)
	case ask == summary.AskRank:
		return types.NewFloat(math.Abs(answer.Float() - truth.Float()))
	case ask == summary.AskRows && truth.Kind() == types.KindArray:
		return types.NewFloat(bagDistance(answer.Items(), truth.Items()))
	case truth.Kind() == types.KindArray:
		return types.NewFloat(relativeDistance(answer.Items(), truth.Items()))
	}
	return types.NewFloat(relativeDistance([]types.Value{answer}, []types.Value{truth}))
}

// frequencyError is the most by which a value that an answer leaves out exceeds
// the support, or one that it lists falls short of it, as a share of all values.
func frequencyError(answer []types.Value, support float64, truth summary.Weighted) types.Value {
	listed := slices.SortedFunc(slices.Values(answer), types.Compare)
	worst, seen := 0.0, 0
	for v, count := range truth.Items() {
		excess := float64(count)/float64(truth.Count()) - support
		if _, found := slices.BinarySearchFunc(listed, v, types.Compare); found {
			excess, seen = -excess, seen+1
		}
		worst = max(worst, excess)
	}
	if seen < len(listed) {
		worst = max(worst, support)
	}
	return types.NewFloat(worst)
}

// relativeDistance is the sum of the differences over the sum of the true magnitudes.
// Values that are not numbers are simply wrong.
func relativeDistance(answer, truth []types.Value) float64 {
	var miss, size float64
	for i := range max(len(answer), len(truth)) {
		a, ok := numberAt(answer, i)
		t, alsoOK := numberAt(truth, i)
		if !ok || !alsoOK {
			return 1
		}
		miss, size = miss+math.Abs(a-t), size+math.Abs(t)
	}
	return miss / size
}

func numberAt(values []types.Value, i int) (float64, bool) {
	if i >= len(values) {
		return 0, true
	}
	switch values[i].Kind() {
	case types.KindNull, types.KindInt, types.KindFloat, types.KindNumeric, types.KindInterval:
		return summary.Number(values[i]), true
	}
	return 0, false
}

// bagDistance is the number of values that are missing or extra, over the number of true ones.
func bagDistance(answer, truth []types.Value) float64 {
	surplus := map[string]int{}
	for _, v := range answer {
		surplus[string(types.AppendKey(nil, v))]++
	}
	for _, v := range truth {
		surplus[string(types.AppendKey(nil, v))]--
	}
	wrong := 0
	for _, n := range surplus {
		wrong += max(n, -n)
	}
	return float64(wrong) / float64(max(len(truth), 1))
}
