package frequent

import "math"

// A Gradient gives the share of the error tolerance that may be spent up to a height in the
// tree, where leaves have height 1. It rises from 0 at height 0 to at most 1.
//
// A node at height h that prunes with tolerance ε·g(h) sends fewer than
// 1/(ε·(g(h) − g(h−1))) items.
type Gradient func(height int) float64

// MinTotalLoad spends most of the tolerance near the leaves, where most nodes are. On a tree
// of m nodes with the given domination factor d > 1, all nodes together send at most
// (1 + 2/(√d − 1))·m/ε items.
func MinTotalLoad(domination float64) Gradient {
	return func(height int) float64 { return 1 - math.Pow(domination, -float64(height)/2) }
}

// MinMaxLoad spends the tolerance evenly over the heights up to that of the tallest sender,
// so that no node sends more than tallest/ε items (Manjhi, Shkapenyuk, Dhamdhere and Olston,
// "Finding (Recently) Frequent Items in Distributed Data Streams", ICDE 2005).
func MinMaxLoad(tallest int) Gradient {
	return func(height int) float64 { return min(1, float64(height)/float64(max(tallest, 1))) }
}

// Hybrid gives half the tolerance to each of MinTotalLoad and MinMaxLoad, and so keeps both
// of their bounds to within a factor of two.
func Hybrid(domination float64, tallest int) Gradient {
	total, busiest := MinTotalLoad(domination), MinMaxLoad(tallest)
	return func(height int) float64 { return (total(height) + busiest(height)) / 2 }
}

// DominationFactor returns the largest d for which a tree is d-dominating: for every i, a
// share of at least 1 − d⁻ⁱ of its nodes has height i or less. nodesAtHeight[0] counts the
// leaves. A tree of one height dominates for every d, and has the factor +Inf.
func DominationFactor(nodesAtHeight []int) float64 {
	nodes := 0
	for _, n := range nodesAtHeight {
		nodes += n
	}
	factor, taller := math.Inf(1), nodes
	for i, n := range nodesAtHeight {
		if taller -= n; taller > 0 {
			factor = min(factor, math.Pow(float64(nodes)/float64(taller), 1/float64(i+1)))
		}
	}
	return factor
}
