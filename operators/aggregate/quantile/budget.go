package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// bindsEpsilon reports whether it is the error, and not a size, that decides how large a summary is.
func bindsEpsilon(spec *summary.Spec) bool { return spec.MaxBytes == 0 && spec.Size == 0 }

// flagBytes returns what a state adds to its sketch in each wave.
func flagBytes(spec *summary.Spec) int {
	if spec.Input == types.Numeric {
		return 1
	}
	return 0
}

// budgetBytes returns the part of max_bytes that is the sketch's, or 0 if there is no limit.
func budgetBytes(spec *summary.Spec) int { return max(spec.MaxBytes-flagBytes(spec), 0) }

// remainingBytes is [budgetBytes] for a method whose first wave, if this is not it, took up to
// firstBytes. The limit is on a whole epoch, so under it no driver asks for an answer twice.
func remainingBytes(ctx *summary.Context, firstBytes int) int {
	if ctx.Wave == 0 || ctx.Spec.MaxBytes == 0 {
		return budgetBytes(ctx.Spec)
	}
	return budgetBytes(ctx.Spec) - firstBytes - flagBytes(ctx.Spec)
}
