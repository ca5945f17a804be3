package multipath

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// A sketch is an approximate, duplicate-insensitive summary of tree summaries.
type sketch interface {
	convert(tree summary.Summary, origin uint64) error
	// merge takes a sketch of the same design.
	merge(peer sketch) error
	// shrink readies the sketch for sending, in at most budgetBits unless that is 0.
	shrink(budgetBits int)
	write(w *coding.Writer)
	read(r *coding.Reader)
	answer(q summary.Question) (summary.Answer, error)
}

// A design makes and describes one sort of sketch.
type design struct {
	check func(spec *summary.Spec) error
	new   func(ctx *summary.Context) sketch
	bytes func(spec *summary.Spec, readings float64, place summary.Place) float64
	// rivalBytes is the length from which a list is worth comparing with the sketch.
	rivalBytes func(spec *summary.Spec) float64
	// budgetBytes is the part of Spec.MaxBytes that this wave may use.
	budgetBytes func(ctx *summary.Context) int
	newDriver   func(spec *summary.Spec) summary.Driver
	// addsExactly is set if an answer can combine the sketch with an exact tree summary.
	addsExactly bool
}

func wholeBudget(ctx *summary.Context) int { return ctx.Spec.MaxBytes }

// checkBudget refuses a byte limit below what a summary needs at the least.
func checkBudget(spec *summary.Spec, minBytes int) error {
	if spec.MaxBytes == 0 || spec.MaxBytes >= minBytes {
		return nil
	}
	return types.Errorf(types.InvalidParameterValue, "max_bytes = %d is too small for this method", spec.MaxBytes).
		WithHint("Allow at least %d bytes.", minBytes)
}

// capped returns an estimated size, or the byte limit if that is less.
func capped(spec *summary.Spec, bytes float64) float64 {
	if spec.MaxBytes > 0 {
		return min(bytes, float64(spec.MaxBytes))
	}
	return bytes
}
