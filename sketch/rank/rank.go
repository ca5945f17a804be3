// Package rank answers questions about order from any quantile summary.
//
// A summary describes what it knows as a [Table]: for every key, an estimate of how many
// readings are at most that key, and bounds on it. Quantiles, ranks, ranges and frequent keys
// follow from that alone. Their bounds are as sure as the table's: always true for a
// deterministic summary, and each true with its stated confidence for a randomised one.
package rank

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Bounded is an estimate, with bounds on the true number that include both ends.
type Bounded struct {
	Estimate, Low, High int64
}

// Exactly returns a number that is known.
func Exactly(n int64) Bounded { return Bounded{n, n, n} }

// Minus returns how many readings b counts and other, a part of them, does not.
func (b Bounded) Minus(other Bounded) Bounded {
	return Bounded{max(b.Estimate-other.Estimate, 0), max(b.Low-other.High, 0), max(b.High-other.Low, 0)}
}

// Doubt returns the furthest that the true number may be from the estimate.
func (b Bounded) Doubt() int64 { return max(b.Estimate-b.Low, b.High-b.Estimate) }

// Step counts the readings that are at most x, for every x from Key until the next step.
type Step struct {
	Key int64
	Bounded
}

// Table is steps in which keys rise and no count falls. No reading is below the first step,
// and the last counts them all exactly. A table of no readings has no steps.
type Table []Step

// Count returns the number of readings.
func (t Table) Count() int64 {
	if len(t) == 0 {
		return 0
	}
	return t[len(t)-1].Estimate
}

// Position returns the rank, from 1, of the p-quantile of n readings: the first at which
// the share of readings so far reaches p.
func Position(p float64, n int64) int64 { return min(max(int64(math.Ceil(p*float64(n))), 1), n) }

// Quantile returns the key of the p-quantile. The table must not be empty.
func (t Table) Quantile(p float64) Bounded {
	r := Position(p, t.Count())
	return Bounded{
		Estimate: t[sort.Search(len(t), func(i int) bool { return t[i].Estimate >= r })].Key,
		Low:      t[sort.Search(len(t), func(i int) bool { return t[i].High >= r })].Key,
		High:     t[sort.Search(len(t), func(i int) bool { return t[i].Low >= r })].Key,
	}
}

// QuantileError returns the most by which the rank of the estimated p-quantile may miss, as a
// share of the readings.
func (t Table) QuantileError(p float64) float64 {
	r, key := Position(p, t.Count()), t.Quantile(p).Estimate
	return float64(max(r-t.AtMost(key).Low, t.Below(key).High+1-r, 0)) / float64(t.Count())
}

// Leading counts the readings that pass a test which, once a key fails it, all greater keys fail.
func (t Table) Leading(passes func(key int64) bool) Bounded {
	i := sort.Search(len(t), func(i int) bool { return !passes(t[i].Key) })
	if i == 0 {
		return Bounded{}
	}
	return t[i-1].Bounded
}

// AtMost counts the readings that are no greater than key.
func (t Table) AtMost(key int64) Bounded { return t.Leading(func(k int64) bool { return k <= key }) }

// Below counts the readings that are less than key.
func (t Table) Below(key int64) Bounded { return t.Leading(func(k int64) bool { return k < key }) }

// Between counts the readings from low to high, both included.
func (t Table) Between(low, high int64) Bounded {
	if low > high {
		return Bounded{}
	}
	return t.AtMost(high).Minus(t.Below(low))
}

// Doubt returns the furthest that any estimate in the table may be from the true count.
func (t Table) Doubt() (doubt int64) {
	for _, step := range t {
		doubt = max(doubt, step.Doubt())
	}
	return doubt
}

// Frequency is how often a key occurs.
type Frequency struct {
	Key int64
	Bounded
}

// Frequent returns the keys that the summary has seen and that may have the given share of the
// readings, most frequent first. None has a share below that by more than four times
// [Table.Doubt], and none is missed if the share is more than twice the doubt.
func (t Table) Frequent(share float64) []Frequency {
	var found []Frequency
	var before Bounded
	for _, step := range t {
		if count := step.Minus(before); count.Estimate > 0 && Reaches(count.High, share, t.Count()) {
			found = append(found, Frequency{step.Key, count})
		}
		before = step.Bounded
	}
	SortByFrequency(found)
	return found
}

// Reaches reports whether count is at least the given share of n.
func Reaches(count int64, share float64, n int64) bool { return float64(count)/float64(n) >= share }

// SortByFrequency puts the most frequent first, and lesser keys first among equals.
func SortByFrequency(list []Frequency) {
	slices.SortFunc(list, func(a, b Frequency) int {
		return cmp.Or(cmp.Compare(b.Estimate, a.Estimate), cmp.Compare(a.Key, b.Key))
	})
}
