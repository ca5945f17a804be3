package rank_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/rank"
)

func Example() {
	table := rank.FromBuckets([]rank.Bucket{
		{Low: 1, High: 1, Count: 3},
		{Low: 2, High: 5, Count: 4},
		{Low: 9, High: 9, Count: 3},
	})
	fmt.Printf("median: %+v\n", table.Quantile(0.5))
	fmt.Printf("at most 3: %+v\n", table.AtMost(3))
	fmt.Printf("from 2 to 8: %+v\n", table.Between(2, 8))
	// Output:
	// median: {Estimate:5 Low:2 High:5}
	// at most 3: {Estimate:3 Low:3 High:7}
	// from 2 to 8: {Estimate:4 Low:4 High:4}
}

func exact(keys []int64, weights []uint64, n int64) rank.Table {
	return rank.FromWeights(rank.Extent{Count: n, Min: keys[0], Max: keys[len(keys)-1]}, keys, weights, 0, 0)
}

func TestAQuantileIsTheFirstValueThatReachesItsShare(t *testing.T) {
	table := exact([]int64{10, 20, 30, 40, 50}, []uint64{1, 1, 1, 1, 1}, 5)
	for p, want := range map[float64]int64{0: 10, 0.2: 10, 0.21: 20, 0.5: 30, 1: 50} {
		if got := table.Quantile(p); got != rank.Exactly(want) || table.QuantileError(p) != 0 {
			t.Errorf("quantile %v is %v, want exactly %d", p, got, want)
		}
	}
}

func TestASumIsTheTableOfBothSets(t *testing.T) {
	got := rank.Sum(exact([]int64{1, 3}, []uint64{2, 1}, 3), exact([]int64{2, 3}, []uint64{1, 4}, 5))
	if want := exact([]int64{1, 2, 3}, []uint64{2, 1, 5}, 8); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	want := []rank.Frequency{{Key: 3, Bounded: rank.Exactly(5)}, {Key: 1, Bounded: rank.Exactly(2)}}
	if found := got.Frequent(0.25); !slices.Equal(found, want) {
		t.Errorf("frequent keys are %v, want %v", found, want)
	}
}

func TestPinnedEndsAnswerTheExtremesExactly(t *testing.T) {
	table := rank.FromWeights(rank.Extent{Count: 100, Min: 0, Max: 99}, []int64{25, 75}, []uint64{50, 50}, 25, 25).PinEnds()
	if least, greatest := table.Quantile(0), table.Quantile(1); least != rank.Exactly(0) || greatest != rank.Exactly(99) {
		t.Errorf("the extremes are %v and %v", least, greatest)
	}
}
