package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/frequent"
	"github.com/rootward/rootward/sketch/gk"
)

// The size of these kinds is in keys. A frequency is the difference of two ranks, so it needs
// them twice as certain.
var (
	gkKind         = gkMethod(34, "gk", orderQuestions, 1, pruneByClass, gkBytes)
	gkFrequentKind = gkMethod(35, "gk", frequentQuestions, 0.5, pruneByClass, gkBytes)
	gkGradientKind = gkMethod(36, "gk_gradient", orderQuestions, 1, pruneByHeight, gkGradientBytes)
)

// pruning spends an error at a place.
type pruning func(s *gk.Summary, epsilon float64, place summary.Place)

func pruneByClass(s *gk.Summary, epsilon float64, place summary.Place) {
	s.PruneByClass(epsilon, place.Network)
}

func pruneByHeight(s *gk.Summary, epsilon float64, place summary.Place) {
	s.Prune(epsilon * gradient(place)(place.Height))
}

// gradient bounds the total load, on the 2-dominating trees that routing aims for, and also
// the load of the busiest mote, on any tree.
func gradient(place summary.Place) frequent.Gradient { return frequent.Hybrid(2, place.MaxHeight-1) }

func gkMethod(id uint8, name string, answers []summary.Ask, epsilonShare float64, prune pruning,
	bytes func(epsilon, readings float64, place summary.Place) float64,
) *summary.Kind {
	return method{
		id: id, name: name, guarantee: alwaysWithinEpsilon, answers: answers, minBytes: gk.MinBytes, minSize: 2,
		newSketch: func(ctx *summary.Context) sketch { return &ranked{gk.New(domainOf(ctx.Spec)), epsilonShare, prune} },
		bytes: func(spec *summary.Spec, readings float64, place summary.Place) float64 {
			if !bindsEpsilon(spec) {
				return boundedBytes(spec, readings, gkExtraBits)
			}
			return bytes(epsilonShare*spec.Epsilon, readings, place)
		},
	}.kind()
}

type ranked struct {
	*gk.Summary
	epsilonShare float64
	prune        pruning
}

func (r *ranked) merge(peer sketch) bool {
	return mergeWith(peer, func(p *ranked) { r.Merge(p.Summary) })
}

func (r *ranked) shrink(ctx *summary.Context) {
	switch spec := ctx.Spec; {
	case spec.MaxBytes > 0:
		r.Fit(budgetBytes(spec))
	case spec.Size > 0:
		r.Keep(spec.Size)
	default:
		r.prune(r.Summary, r.epsilonShare*spec.Epsilon, ctx.Place)
	}
}
