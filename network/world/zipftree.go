package world

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// zipfTree builds the trees of Yan et al., Approximate Quantile Computation
// over Sensor Networks: each inner mote has from d to D children, and deals
// its leaves among them by a Zipf distribution. The root is the base station.
func zipfTree(args string, rng *rand.Rand) (*World, error) {
	const form = "zipf:LEAVES,FEWEST,MOST,SKEW, such as zipf:1000,2,4,0.5"
	v, err := numbers(args, 4, form)
	if err != nil {
		return nil, err
	}
	switch {
	case v[0] < 1 || v[0] > MaxMotes/2 || !isWhole(v[0]):
		return nil, fmt.Errorf("the leaves must be a whole number from 1 to %d", MaxMotes/2)
	case v[1] < 2 || v[2] < v[1] || v[2] > MaxMotes || !isWhole(v[1]) || !isWhole(v[2]):
		return nil, fmt.Errorf("the numbers of children must be whole, with 2 <= FEWEST <= MOST; write %s", form)
	case v[3] < 0:
		return nil, fmt.Errorf("the skew cannot be negative")
	}
	leaves, fewest, most, skew := int(v[0]), int(v[1]), int(v[2]), v[3]

	type branch struct{ firstLeaf, leaves, depth int }
	branches := []branch{{0, leaves, 0}}
	var links []Link
	for parent := 0; parent < len(branches); parent++ {
		b := branches[parent]
		if b.leaves == 1 {
			continue
		}
		next := b.firstLeaf
		for _, share := range zipfShares(b.leaves, fewest+rng.IntN(most-fewest+1), skew) {
			links = append(links, Link{parent, len(branches), 1}, Link{len(branches), parent, 1})
			branches = append(branches, branch{next, share, b.depth + 1})
			next += share
		}
	}

	w := numbered(len(branches))
	for i, b := range branches {
		sin, cos := math.Sincos(2 * math.Pi * (float64(b.firstLeaf) + float64(b.leaves)/2) / float64(leaves))
		radius := float64(b.depth * spacingMetres)
		w.X[i], w.Y[i] = centimetres(radius*cos), centimetres(radius*sin)
	}
	w.SetLinks(links)
	return w, nil
}

// zipfShares splits total into at most so many parts of at least 1.
func zipfShares(total, parts int, skew float64) []int {
	parts = min(parts, total)
	cumulative := zipfCumulative(parts, skew)
	shares := make([]int, parts)
	dealt := 0
	for i, c := range cumulative {
		upTo := int(math.Round(c * float64(total-parts)))
		shares[i] = 1 + upTo - dealt
		dealt = upTo
	}
	return shares
}

// zipfCumulative returns the distribution function of a Zipf law on 1 to n.
func zipfCumulative(n int, skew float64) []float64 {
	cumulative := make([]float64, n)
	sum := 0.0
	for i := range cumulative {
		sum += math.Pow(float64(i+1), -skew)
		cumulative[i] = sum
	}
	for i := range cumulative {
		cumulative[i] /= sum
	}
	return cumulative
}
