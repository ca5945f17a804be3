package qdigest

import "github.com/rootward/rootward/sketch/rank"

// Buckets returns the buckets by their right ends, narrow ones first. They are cut to the
// range of the readings.
func (d *Digest) Buckets() []rank.Bucket {
	d.flush()
	buckets := make([]rank.Bucket, len(d.nodes))
	for i, n := range d.nodes {
		buckets[i] = rank.Bucket{
			Low:   max(keyAt(n.last-span(n.height)), d.extent.Min),
			High:  min(keyAt(n.last), d.extent.Max),
			Count: int64(n.count),
		}
	}
	return buckets
}

// Table answers quantile, inverse quantile and range queries, and so histograms. A quantile is
// the right end of a bucket, so its rank is never too low.
func (d *Digest) Table() rank.Table { return rank.FromBuckets(d.Buckets()).PinEnds() }

// ConfidenceFactor returns θ, the share of the readings on the heaviest path of buckets
// above a leaf. No rank is off by more, and it is usually far below log₂(σ)/k.
func (d *Digest) ConfidenceFactor() float64 {
	d.flush()
	return float64(heaviestPath(d.nodes)) / float64(max(d.Count(), 1))
}

// Consensus returns the keys that may have the given share of the readings, most frequent
// first. For a share above θ, it misses none that has, and holds none below share − θ.
func (d *Digest) Consensus(share float64) []rank.Frequency {
	buckets := d.Buckets()
	table := rank.FromBuckets(buckets)
	var found []rank.Frequency
	for i, b := range buckets {
		if d.nodes[i].height > 0 {
			continue
		}
		if high := table.Between(b.Low, b.Low).High; rank.Reaches(high, share, d.Count()) {
			found = append(found, rank.Frequency{Key: b.Low, Bounded: rank.Bounded{Estimate: b.Count, Low: b.Count, High: high}})
		}
	}
	rank.SortByFrequency(found)
	return found
}
