package elementary_test

import (
	"math"
	"testing"

	"github.com/rootward/rootward/operators/expr/elementary"
)

func TestExactResultsAreExact(t *testing.T) {
	for n := -22; n <= 22; n++ {
		if got := elementary.Log10(math.Pow10(n)); got != float64(n) {
			t.Errorf("log10(1e%d) = %v", n, got)
		}
		if got := elementary.Pow(10, float64(n)); got != math.Pow10(n) {
			t.Errorf("10^%d = %v", n, got)
		}
	}
	if got := elementary.Pow(-3, 33); got != -5559060566555523 {
		t.Errorf("(-3)^33 = %v", got)
	}
	if e, one := elementary.Exp(1), elementary.Ln(math.E); e != math.E || one != 1 {
		t.Errorf("exp(1) = %v, ln(e) = %v", e, one)
	}
}
