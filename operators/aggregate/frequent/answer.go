package frequent

import (
	"cmp"
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// A Count is an estimate, with bounds on the true count.
type Count struct{ Estimate, Lower, Upper float64 }

// A Candidate is a value that may be frequent.
type Candidate struct {
	Value types.Value
	Count
}

// Knowledge is what a summary knows about frequencies.
type Knowledge struct {
	Total Count
	// Values are the candidates, with those of equal estimate in rising order.
	Values []Candidate
	// Missing bounds the count of any value that is not a candidate.
	Missing float64
	// Leeway is how far below the support an estimate may be for its value to be reported.
	Leeway float64
}

// Answer answers frequent or frequent_counts.
//
// The bounds of frequent are the values that surely are frequent, and those that may be. If
// any value at all may be, the upper bound is NULL. The bounds of frequent_counts are those
// of each count, in the order of the answer.
func (k Knowledge) Answer(q summary.Question, spec *summary.Spec) (summary.Answer, error) {
	if q.Ask != summary.AskFrequent && q.Ask != summary.AskFrequentCounts {
		return summary.Answer{}, summary.Unanswerable(q)
	}
	if k.Total.Upper == 0 {
		return summary.Exactly(types.Null), nil
	}
	support := q.Args[0].Float()
	reaches := func(count, total float64) bool { return count > 0 && count/total >= support }
	if reaches(k.Leeway, k.Total.Estimate) && spec.MaxBytes == 0 && spec.Size == 0 {
		return summary.Answer{}, types.Errorf(types.InvalidParameterValue,
			"epsilon = %g is too coarse to find all values with a share of %g", spec.Epsilon, support).
			WithHint("Give an epsilon that is below the share.")
	}
	slices.SortStableFunc(k.Values, func(a, b Candidate) int { return cmp.Compare(b.Estimate, a.Estimate) })
	reported := k.where(func(c Count) bool { return reaches(c.Estimate+k.Leeway, k.Total.Estimate) })

	answer := summary.Answer{RankError: k.frequencyError(reported)}
	if q.Ask == summary.AskFrequentCounts {
		answer.Value = countsOf(reported, func(c Count) float64 { return math.Round(c.Estimate) })
		answer.Lower = countsOf(reported, func(c Count) float64 { return math.Floor(c.Lower) })
		answer.Upper = countsOf(reported, func(c Count) float64 { return math.Ceil(min(c.Upper, k.Total.Upper)) })
		return answer, nil
	}
	answer.Value = valuesOf(reported)
	answer.Lower = valuesOf(k.where(func(c Count) bool { return reaches(c.Lower, k.Total.Upper) }))
	if !reaches(k.Missing, k.Total.Lower) {
		answer.Upper = valuesOf(k.where(func(c Count) bool { return reaches(c.Upper, k.Total.Lower) }))
	}
	return answer, nil
}

func (k Knowledge) where(keep func(Count) bool) []Candidate {
	return slices.DeleteFunc(slices.Clone(k.Values), func(c Candidate) bool { return !keep(c.Count) })
}

// frequencyError returns how far a reported count, or that of a missing value, may be off.
func (k Knowledge) frequencyError(reported []Candidate) float64 {
	worst := k.Missing
	for _, c := range reported {
		worst = max(worst, c.Upper-c.Estimate, c.Estimate-c.Lower)
	}
	return min(worst/k.Total.Lower, 1)
}

func valuesOf(candidates []Candidate) types.Value {
	values := make([]types.Value, len(candidates))
	for i, c := range candidates {
		values[i] = c.Value
	}
	return types.NewArray(values)
}

func countsOf(candidates []Candidate, pick func(Count) float64) types.Value {
	counts := make([]types.Value, len(candidates))
	for i, c := range candidates {
		counts[i] = types.NewInt(int64(min(pick(c.Count), 1<<62)))
	}
	return types.NewArray(counts)
}
