package keyed_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/rootward/rootward/sketch/keyed"
)

func Example() {
	atOneMote, atAnother := keyed.NewStream(1, 42), keyed.NewStream(1, 42)
	fmt.Println(atOneMote.Uint64() == atAnother.Uint64())
	// Output: true
}

func TestNeighbouringSeedsAndKeysDrawIndependently(t *testing.T) {
	const side, bins = 200, 8
	var pairs [bins][bins]float64
	for seed := range uint64(side) {
		for key := range uint64(side) {
			a, b := keyed.NewStream(seed, key), keyed.NewStream(seed+1, key+1)
			pairs[a.Below(bins)][int(b.Unit()*bins)]++
		}
	}
	const expected = side * side / (bins * bins)
	for i := range pairs {
		for j, seen := range pairs[i] {
			if math.Abs(seen-expected) > 5*math.Sqrt(expected) {
				t.Errorf("the pair (%d, %d) came %g times, want about %d", i, j, seen, expected)
			}
		}
	}
}
