package tally

import (
	"math"
	"testing"
)

// Processors differ in the last bits of Exp. That must not change the code on the air.
func TestNoChanceIsCloseToRoundingTheOtherWay(t *testing.T) {
	for step := -commonSteps; step < rareSteps; step++ {
		if _, fraction := math.Modf(exactChanceClear(step)); math.Abs(fraction-0.5) < 1e-6 {
			t.Errorf("the chance at step %d is %g", step, exactChanceClear(step))
		}
	}
}
