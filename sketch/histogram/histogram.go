// Package histogram has the two classic histograms, as baselines for the quantile summaries
// (as in Yan, Yang, Wang and Han, "Approximate Quantile Computation over Sensor Networks").
//
// Both estimate by taking the readings in a bucket to be evenly spread. Neither can promise a
// rank error, since a bucket may hide any distribution. Their bounds do not rest on that
// assumption, and are always true. Merging the same readings twice counts them twice.
package histogram

import (
	"iter"
	"math"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/rank"
)

// MinBytes is the least size that the Fit methods can always reach.
const MinBytes = 56

// pointsPerBucket is how finely the readings of a bucket are spread.
const pointsPerBucket = 16

// spread yields keys, which do not fall, and weights that spread a bucket's readings evenly.
// The first key is the bucket's Low and, for two readings or more, the last is its High.
func spread(d coding.Domain, b rank.Bucket) iter.Seq2[int64, int64] {
	return func(yield func(key, weight int64) bool) {
		points := min(b.Count, pointsPerBucket)
		key := b.Low
		for i := range points {
			if i > 0 {
				key = max(key, between(d, b.Low, b.High, float64(i)/float64(points-1)))
			}
			if !yield(key, b.Count*(i+1)/points-b.Count*i/points) {
				return
			}
		}
	}
}

// between returns the key at a fraction of the way from low to high.
func between(d coding.Domain, low, high int64, fraction float64) int64 {
	if fraction >= 1 {
		return high
	}
	if d == coding.Integers {
		return low + int64(min(uint64(fraction*float64(uint64(high-low))), uint64(high-low)))
	}
	number := float64((1-fraction)*d.Number(low)) + float64(fraction*d.Number(high))
	if math.IsNaN(number) {
		return low
	}
	return min(max(coding.Key(number), low), high)
}

// tableOf returns the table of rising, disjoint buckets whose running counts may be off by doubt.
func tableOf(d coding.Domain, buckets []rank.Bucket, doubt int64) rank.Table {
	var t rank.Table
	var before int64
	push := func(key int64, count rank.Bounded) {
		if len(t) > 0 && t[len(t)-1].Key == key {
			t = t[:len(t)-1]
		}
		t = append(t, rank.Step{Key: key, Bounded: count})
	}
	for _, b := range buckets {
		inside := rank.Bounded{Estimate: before, Low: before - doubt, High: before + b.Count + doubt}
		for key, weight := range spread(d, b) {
			inside.Estimate += weight
			push(key, inside)
		}
		before += b.Count
		push(b.High, rank.Bounded{Estimate: before, Low: before - doubt, High: before + doubt})
	}
	t.Tighten(before)
	return t
}
