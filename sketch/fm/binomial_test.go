package fm

import (
	"math"
	"testing"

	"github.com/rootward/rootward/sketch/keyed"
)

func TestBinomialHasTheRightMeanAndVariance(t *testing.T) {
	const runs = 10_000
	for _, level := range []int{1, 3, tabledLevels, tabledLevels + 1, 40} {
		draws, n, p := keyed.NewStream(1, uint64(level)), uint64(20)<<level, math.Ldexp(1, -level)
		var mean, variance float64
		for range runs {
			offset := float64(binomial(n, level, &draws)) - 20
			mean, variance = mean+offset/runs, variance+offset*offset/runs
		}
		if want := 20 * (1 - p); math.Abs(mean) > 0.2 || math.Abs(variance/want-1) > 0.06 {
			t.Errorf("level %d: the mean is off by %.3f, and the variance is %.2f, want %.2f", level, mean, variance, want)
		}
	}
}
