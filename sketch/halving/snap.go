package halving

import (
	"math"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// snap fills snapped with a batch moved to the coarsest grid of round numbers that shifts no rank by more than
// the given share of it, and moves its extent outwards to that grid. It does nothing, and
// reports false, if the keys are few or the grid would hardly be coarser than they are.
func snap(d coding.Domain, batch, snapped *multiset.Set, extent *rank.Extent, share float64) bool {
	allowed := uint64(share * float64(extent.Count))
	if allowed == 0 || float64(batch.Len())*share < 0.5 {
		return false
	}
	g, ok := gridFor(d, narrowestSpan(d, batch, 2*allowed), *extent)
	for finest := minCoarsening * resolution(d, batch); ok && g.spacing() >= finest; {
		if shift := g.apply(batch, snapped); snapped.Len() > 0 && shift <= allowed {
			extent.Min, extent.Max = g.key(g.below(extent.Min)), g.key(g.above(extent.Max))
			return true
		}
		g, ok = gridFor(d, 0.9*g.spacing(), *extent)
	}
	return false
}

// minCoarsening is by how much a grid must be coarser than the readings to be worth using.
const minCoarsening = 4

// resolution returns the step in which the readings come. Unless some repeat, it is too fine
// to tell from the distances between them.
func resolution(d coding.Domain, batch *multiset.Set) float64 {
	if batch.Total() == uint64(batch.Len()) {
		return 0
	}
	least := math.Inf(1)
	for i := 1; i < batch.Len(); i++ {
		if gap := d.Number(batch.Keys[i]) - d.Number(batch.Keys[i-1]); gap < least {
			least = gap
		}
	}
	return least
}

// narrowestSpan returns the width of the narrowest range that holds more than weight readings.
func narrowestSpan(d coding.Domain, batch *multiset.Set, weight uint64) float64 {
	narrowest := math.Inf(1)
	var held uint64
	first := 0
	for last, count := range batch.Counts {
		for held += count; held > weight; first++ {
			if span := d.Number(batch.Keys[last]) - d.Number(batch.Keys[first]); span < narrowest {
				narrowest = span
			}
			held -= batch.Counts[first]
		}
	}
	return narrowest
}

// grid is the multiples of units/divisor. Spacings are 1 or 5 times a power of ten, so that
// of two grids the finer holds the other, and a merged sketch is still on a grid.
type grid struct {
	domain         coding.Domain
	units, divisor float64
}

// maxDigits keeps the points of a grid exact in a float.
const maxDigits = 1 << 49

// gridFor returns the coarsest grid with at most the given spacing, if it can cover the extent.
func gridFor(d coding.Domain, spacing float64, e rank.Extent) (grid, bool) {
	if !(spacing > 1e-14 && spacing < maxDigits) || d == coding.Integers && spacing < 5 {
		return grid{}, false
	}
	g := grid{domain: d, units: 1, divisor: 1}
	for g.spacing() > spacing {
		g.divisor *= 10
	}
	for 10*g.spacing() <= spacing {
		g.units *= 10
	}
	if 5*g.spacing() <= spacing {
		g.units *= 5
	}
	largest := max(math.Abs(d.Number(e.Min)), math.Abs(d.Number(e.Max)))
	return g, largest*g.divisor < maxDigits
}

func (g grid) spacing() float64 { return g.units / g.divisor }

// key returns the key of the point with the given index.
func (g grid) key(index float64) int64 {
	if g.domain == coding.Floats {
		return coding.Key(index * g.units / g.divisor)
	}
	return int64(index * g.units)
}

func (g grid) nearest(key int64) float64 { return math.RoundToEven(g.domain.Number(key) / g.spacing()) }

// below returns the index of the last point that is at most key.
func (g grid) below(key int64) float64 {
	index := g.nearest(key)
	if g.key(index) > key {
		index--
	}
	return index
}

// above returns the index of the first point that is at least key.
func (g grid) above(key int64) float64 {
	index := g.nearest(key)
	if g.key(index) < key {
		index++
	}
	return index
}

// apply moves each key to the nearest point within the batch's range. It returns the
// most readings that moved to one point from one side, which bounds the shift of any rank.
func (g grid) apply(batch, snapped *multiset.Set) (shift uint64) {
	*snapped = snapped.Emptied()
	first, last := g.above(batch.Keys[0]), g.below(batch.Keys[batch.Len()-1])
	if first > last {
		return 0
	}
	var point int64
	var raised, lowered uint64
	index := first - 1
	for i, key := range batch.Keys {
		if next := min(max(g.nearest(key), first), last); next != index {
			index, point, raised, lowered = next, g.key(next), 0, 0
		}
		if key < point {
			raised += batch.Counts[i]
		} else if key > point {
			lowered += batch.Counts[i]
		}
		shift = max(shift, raised, lowered)
		snapped.Push(point, batch.Counts[i])
	}
	return shift
}
