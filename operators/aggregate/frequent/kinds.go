// Package frequent answers frequent and frequent_counts on trees, for values of any type,
// with the precision gradients of package sketch/frequent.
//
// A summary is exact until pruning drops a value, and its bounds always hold.
// It is not a public API.
package frequent

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/frequent"
	"github.com/rootward/rootward/types"
)

// domination is the domination factor that tree construction aims for. On a tree that falls
// short of it the answers are as good, but the bound on the total load does not hold.
const domination = 2

// The kinds differ only in how they spend epsilon on the way up.
var (
	// MinTotalLoad sends the least in all.
	MinTotalLoad = kind(64, "min_total_load", func(summary.Place) frequent.Gradient {
		return frequent.MinTotalLoad(domination)
	})
	// MinMaxLoad sends the least from the busiest mote.
	MinMaxLoad = kind(65, "min_max_load", func(p summary.Place) frequent.Gradient {
		return frequent.MinMaxLoad(p.MaxHeight - 1)
	})
	// Hybrid is within a factor of two of both.
	Hybrid = kind(66, "hybrid", func(p summary.Place) frequent.Gradient {
		return frequent.Hybrid(domination, p.MaxHeight-1)
	})
)

// Kinds returns the package's kinds.
func Kinds() []*summary.Kind { return []*summary.Kind{Hybrid, MinTotalLoad, MinMaxLoad} }

func kind(id uint8, method string, gradientAt func(summary.Place) frequent.Gradient) *summary.Kind {
	return &summary.Kind{
		ID:        id,
		Method:    method,
		Guarantee: "no count is too high, or too low by more than epsilon of the readings",
		Answers:   []summary.Ask{summary.AskFrequent, summary.AskFrequentCounts},
		Check: func(spec *summary.Spec) error {
			if spec.MaxBytes == 0 || spec.MaxBytes >= frequent.EmptyBytes {
				return nil
			}
			return types.Errorf(types.InvalidParameterValue, "max_bytes = %d is too small for method %q", spec.MaxBytes, method).
				WithHint("Allow at least %d bytes.", frequent.EmptyBytes)
		},
		New: func(ctx *summary.Context) summary.Summary {
			return &counts{ctx: ctx, gradientAt: gradientAt, items: NewItems(ctx.Spec.Input)}
		},
		Bytes: func(spec *summary.Spec, readings float64, place summary.Place) float64 {
			return expectedBytes(spec, readings, gradientAt(place)(place.Height))
		},
	}
}

// expectedBytes assumes skewed values: the number that differ grows as the readings to the
// power 0.7, and about 1/(tolerance·ln n) of them are common enough to outlast pruning.
func expectedBytes(spec *summary.Spec, readings, spent float64) float64 {
	items := math.Pow(readings, 0.7)
	switch {
	case spec.Size > 0:
		items = min(items, float64(spec.Size))
	case spec.MaxBytes == 0 && spec.Epsilon*spent*readings >= 1:
		items = min(items, 1/(spec.Epsilon*spent*math.Log(readings+1)))
	}
	bytes := 2 + items*(ItemBytes(spec.Input)+math.Log2(1+readings/max(items, 1))/8)
	if spec.MaxBytes > 0 {
		return min(bytes, float64(spec.MaxBytes))
	}
	return bytes
}
