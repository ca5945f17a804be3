package standing

import (
	"cmp"
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
)

// outline is the distribution that a plain summary shows.
type outline struct {
	marks []mark // rising
	count int64
	slack float64 // how far a rank may be off
}

func outlineOf(s summary.Weighted) outline {
	o := outline{slack: s.Slack()}
	for v, weight := range s.Items() {
		o.marks = append(o.marks, mark{key: summary.KeyOf(v), below: o.count, atMost: o.count + weight})
		o.count += weight
	}
	return o
}

// keyAt returns the key that has a rank, or the nearest one.
func (o outline) keyAt(rank int64) int64 {
	i, _ := slices.BinarySearchFunc(o.marks, rank, func(m mark, rank int64) int { return cmp.Compare(m.atMost, rank) })
	return o.marks[min(i, len(o.marks)-1)].key
}

// place returns a goal whose cut is in the middle of its band.
func (o outline) place(domain coding.Domain, a aim, epsilon float64, epoch int64) goal {
	first, last := a.band(o.count, epsilon)
	width := last - first + 1
	low, high := max(first-width, 1), min(last+width, o.count)
	span := domain.Number(o.keyAt(high)) - domain.Number(o.keyAt(low))
	if span == 0 {
		low, high = 1, o.count
		span = domain.Number(o.keyAt(high)) - domain.Number(o.keyAt(low))
	}
	middle := cut{key: o.keyAt((first + last) / 2), since: epoch}
	return goal{aim: a, cut: middle, settled: middle, spacing: span / float64(max(high-low, 1))}
}

// churn estimates how many readings crossed a typical cut since an earlier outline. Crossings
// in both directions cancel like a random walk, so they show as the square of the net change.
func (o outline) churn(earlier outline) float64 {
	const probes = 16
	var sum float64
	for i := range int64(probes) {
		key := earlier.keyAt(earlier.count * (2*i + 1) / (2 * probes))
		sum += math.Pow(float64(o.atMost(key)-earlier.atMost(key)), 2)
	}
	// A slack is about 2.6 standard deviations of the summary's own noise.
	noise := (o.slack*o.slack + earlier.slack*earlier.slack) / (2.6 * 2.6)
	return max(sum/probes-noise, 0)
}

// atMost counts the readings up to a key.
func (o outline) atMost(key int64) int64 {
	i, found := slices.BinarySearchFunc(o.marks, key, func(m mark, key int64) int { return cmp.Compare(m.key, key) })
	switch {
	case found:
		return o.marks[i].atMost
	case i == len(o.marks):
		return o.count
	}
	return o.marks[i].below
}
