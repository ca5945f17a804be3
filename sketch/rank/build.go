package rank

import (
	"cmp"
	"math"
	"slices"
)

// Extent is the number of some readings, and keys that none of them is below or above.
type Extent struct {
	Count    int64
	Min, Max int64
}

// Add counts one reading.
func (e *Extent) Add(key int64) { e.Merge(Extent{1, key, key}) }

// Merge counts other readings.
func (e *Extent) Merge(other Extent) {
	switch {
	case other.Count == 0:
	case e.Count == 0:
		*e = other
	default:
		*e = Extent{e.Count + other.Count, min(e.Min, other.Min), max(e.Max, other.Max)}
	}
}

// FromWeights returns the table of rising keys within an extent, where each key stands for
// its weight in readings and a sum of weights misses the true count by at most doubt.
func FromWeights(e Extent, keys []int64, weights []uint64, doubt int64) Table {
	if e.Count == 0 {
		return nil
	}
	t := make(Table, 0, len(keys)+2)
	around := func(key, estimate int64) Step {
		within := func(n int64) int64 { return min(max(n, 0), e.Count) }
		return Step{key, Bounded{within(estimate), within(estimate - doubt), within(estimate + doubt)}}
	}
	if len(keys) == 0 || keys[0] > e.Min {
		t = append(t, around(e.Min, 0))
	}
	var sum int64
	for i, key := range keys {
		sum += int64(weights[i])
		t = append(t, around(key, sum))
	}
	if t[len(t)-1].Key == e.Max {
		t = t[:len(t)-1]
	}
	return append(t, Step{e.Max, Exactly(e.Count)})
}

// PinEnds records that the first and last keys are readings, so that the quantiles at 0 and
// 1 are exact. It returns t.
func (t Table) PinEnds() Table {
	within := func(n int64) int64 { return max(min(n, t.Count()-1), 1) }
	for i := range max(len(t)-1, 0) {
		t[i].Bounded = Bounded{within(t[i].Estimate), within(t[i].Low), within(t[i].High)}
	}
	return t
}

// Bucket counts readings that lie somewhere from Low to High.
type Bucket struct {
	Low, High int64
	Count     int64
}

// FromBuckets returns the table of buckets, which may overlap and come in any order. Its
// estimates take every reading to be at the top of its bucket.
func FromBuckets(buckets []Bucket) Table {
	changes := make([]Step, 0, 2*len(buckets))
	for _, b := range buckets {
		changes = append(changes, Step{b.Low, Bounded{High: b.Count}}, Step{b.High, Bounded{Low: b.Count}})
	}
	slices.SortFunc(changes, func(a, b Step) int { return cmp.Compare(a.Key, b.Key) })
	var t Table
	var low, high int64
	for i, change := range changes {
		low, high = low+change.Low, high+change.High
		if i+1 == len(changes) || changes[i+1].Key != change.Key {
			t = append(t, Step{change.Key, Bounded{low, low, high}})
		}
	}
	return t
}

// Deviations returns how many standard deviations a sub-Gaussian error stays within, on both
// sides, with the given confidence (Hoeffding's inequality).
func Deviations(confidence float64) float64 {
	return math.Sqrt(2 * math.Log(2/max(1-confidence, 1e-15)))
}
