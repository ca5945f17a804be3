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
// its weight in readings, and a sum of weights is at most over above the true count and at
// most under below it.
func FromWeights(e Extent, keys []int64, weights []uint64, over, under int64) Table {
	if e.Count == 0 {
		return nil
	}
	t := make(Table, 0, len(keys)+2)
	around := func(key, estimate int64) Step {
		within := func(n int64) int64 { return min(max(n, 0), e.Count) }
		return Step{key, Bounded{within(estimate), within(estimate - over), within(estimate + under)}}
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

// Tighten makes a valid table of steps for n readings whose bounds are true, but whose counts
// may fall or stray out of range.
func (t Table) Tighten(n int64) {
	if len(t) == 0 {
		return
	}
	t[len(t)-1].Bounded = Exactly(n)
	for i := len(t) - 2; i >= 0; i-- {
		t[i].High = max(min(t[i].High, t[i+1].High), 0)
	}
	var before Bounded
	for i := range t {
		step := &t[i].Bounded
		step.Low = min(max(step.Low, before.Low), step.High)
		step.Estimate = min(max(step.Estimate, before.Estimate, step.Low), step.High)
		before = *step
	}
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

// Sum returns the table of two disjoint sets of readings together. It may return one of them.
func Sum(a, b Table) Table {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 {
		return a
	}
	both := make(Table, 0, len(a)+len(b))
	var inA, inB Bounded
	for len(a) > 0 || len(b) > 0 {
		var key int64
		if len(b) == 0 || len(a) > 0 && a[0].Key < b[0].Key {
			key = a[0].Key
		} else {
			key = b[0].Key
		}
		if len(a) > 0 && a[0].Key == key {
			inA, a = a[0].Bounded, a[1:]
		}
		if len(b) > 0 && b[0].Key == key {
			inB, b = b[0].Bounded, b[1:]
		}
		both = append(both, Step{key, Bounded{inA.Estimate + inB.Estimate, inA.Low + inB.Low, inA.High + inB.High}})
	}
	return both
}
