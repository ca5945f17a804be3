package standing

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// aim is a band of ranks in which a cut must lie: around a quantile for its value, or beside it for a bound.
type aim struct {
	fraction float64
	side     int64 // -1, 0 or 1
}

// band returns the aim's first and last rank among n readings.
func (a aim) band(n int64, epsilon float64) (first, last int64) {
	tolerance := int64(epsilon * float64(n))
	centre := summary.Rank(a.fraction, n) + a.side*tolerance
	return max(centre-tolerance, 1), min(centre+tolerance, n)
}

// aimsOf returns the aims that some questions need, and the keys that they need as cuts.
func aimsOf(questions []summary.Question) (aims []aim, fixed []int64) {
	for _, q := range questions {
		if q.Ask != summary.AskQuantile {
			for _, arg := range q.Args {
				fixed = append(fixed, summary.KeyOf(arg))
			}
			continue
		}
		summary.MapFractions(q.Args[0], func(p float64) types.Value {
			for _, a := range []aim{{p, 0}, {p, -1}, {p, 1}} {
				if (a.side == 0 || q.Bounded) && len(aims) <= maxCuts && !slices.Contains(aims, a) {
					aims = append(aims, a)
				}
			}
			return types.Null
		})
	}
	slices.Sort(fixed)
	return aims, slices.Compact(fixed)
}

// goal is an aim with the cut that serves it.
type goal struct {
	aim
	cut cut
	// settled is the cut as the last search left it, and trend the speed that brought it there.
	settled cut
	trend   float64
	// spacing is about how far apart neighbouring readings are near the cut.
	spacing float64
	// tried are the places that the cut has had in this epoch, none of them in the band.
	tried []mark
}

// lead is how far beyond the middle of its band a moved cut is aimed, as a share of half the
// band. Readings that have drifted one way tend to go on.
const lead = 0.3

// glide is the share of a trend that a cut follows, since trends end.
const glide = 0.75

// move guesses a better place for a cut that missed its band. It reports false if it has none.
func (g *goal) move(domain coding.Domain, now mark, first, last, epoch int64) bool {
	g.tried = append(g.tried, now)
	direction, edge := 1.0, float64(now.atMost)+0.5
	if now.miss(first, last) > 0 {
		direction, edge = -1, float64(now.below)+0.5
	}
	ranks := math.Abs(float64(first+last)/2-edge) + lead*float64(last-first)/2
	// A guess that fell short is followed by a bolder one, until one lands on the other side.
	step := ranks * g.spacing * math.Ldexp(1, len(g.tried)-1)
	from := domain.Number(now.key)
	for _, other := range g.tried {
		if miss := other.miss(first, last); (miss > 0) == (direction > 0) {
			between := math.Abs(float64(other.below+other.atMost+1)/2 - edge)
			step = min(step, math.Abs(domain.Number(other.key)-from)*min(ranks/between, 0.75))
		}
	}
	key, ok := nearby(domain, from+direction*step, step/4)
	if ok && domain == coding.Integers && key == now.key {
		key += int64(direction)
	}
	g.place(domain, key, epoch)
	return ok && !slices.ContainsFunc(g.tried, func(m mark) bool { return m.key == key })
}

// settle learns from a search that has ended.
func (g *goal) settle(domain coding.Domain, now mark) {
	if len(g.tried) == 0 {
		return
	}
	start := g.tried[0]
	if ranks := math.Abs(float64(now.below+now.atMost-start.below-start.atMost)) / 2; ranks > 0 {
		g.spacing = (g.spacing + math.Abs(domain.Number(now.key)-domain.Number(start.key))/ranks) / 2
	}
	g.tried, g.trend, g.settled = nil, g.speedTo(domain, g.cut), g.cut
}

// speedTo returns the speed at which the quantile has moved, if it is now at a new cut.
func (g *goal) speedTo(domain coding.Domain, c cut) float64 {
	return (domain.Number(c.key) - domain.Number(g.settled.key)) / float64(max(c.since-g.settled.since, 1))
}

// place puts the cut at a key. It glides only if this move goes the way of the last one.
func (g *goal) place(domain coding.Domain, key, epoch int64) {
	g.cut = cut{key: key, since: epoch}
	speed := g.speedTo(domain, g.cut)
	if !(speed*g.trend > 0) {
		return
	}
	speed = math.Copysign(min(math.Abs(speed), 2*math.Abs(g.trend)), speed) * glide
	if short, ok := nearby(coding.Floats, speed, math.Abs(speed)/16); ok {
		g.cut.speed = coding.FromKey(short)
	}
}
