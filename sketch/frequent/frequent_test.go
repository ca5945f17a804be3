package frequent_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/frequent"
)

func Example() {
	const epsilon = 0.2
	gradient := frequent.MinMaxLoad(1)

	var leaf, root frequent.Summary[string]
	leaf.Add("sparrow", 60)
	leaf.Add("crow", 37)
	leaf.Add("heron", 3)
	leaf.Prune(epsilon * gradient(1))

	root.Add("crow", 30)
	root.Merge(&leaf)
	entries, complete := root.Frequent(0.4, strings.Compare)
	fmt.Println(entries, complete, root.Deficit())
	// Output: [{crow 64} {sparrow 57}] true 3
}

type summary = frequent.Summary[int64]

var codec coding.IntegerCodec

// A tree gives the parent of each node, which comes before it. Node 0 is the root.
type tree []int

func newTree(nodes int, parent func(node int) int) tree {
	parents := make(tree, nodes)
	for node := 1; node < nodes; node++ {
		parents[node] = parent(node)
	}
	return parents
}

func (tr tree) heights() (heights, nodesAtHeight []int) {
	heights = slices.Repeat([]int{1}, len(tr))
	for node := len(tr) - 1; node > 0; node-- {
		heights[tr[node]] = max(heights[tr[node]], heights[node]+1)
	}
	nodesAtHeight = make([]int, heights[0])
	for _, h := range heights {
		nodesAtHeight[h-1]++
	}
	return heights, nodesAtHeight
}

// aggregate returns the root's summary, and the items that all nodes and the busiest one sent.
func (tr tree) aggregate(epsilon float64, g frequent.Gradient, fill func(node int, s *summary)) (root *summary, total, busiest int) {
	heights, _ := tr.heights()
	summaries := make([]summary, len(tr))
	for node := len(tr) - 1; node > 0; node-- {
		s := &summaries[node]
		fill(node, s)
		s.Prune(epsilon * g(heights[node]))
		total, busiest = total+s.Len(), max(busiest, s.Len())
		summaries[tr[node]].Merge(s)
	}
	return &summaries[0], total, busiest
}

func TestDominationFactor(t *testing.T) {
	paper := frequent.DominationFactor([]int{37, 10, 6, 1})
	if want := math.Sqrt(54.0 / 7); math.Abs(paper-want) > 1e-9 || paper < 2 {
		t.Errorf("the paper's tree has the factor %g, want %g, which makes it 2-dominating", paper, want)
	}
	if binary := frequent.DominationFactor([]int{8, 4, 2, 1}); binary < 2 || binary > 2.2 {
		t.Errorf("a binary tree has the factor %g, want just over 2", binary)
	}
	if line := frequent.DominationFactor(slices.Repeat([]int{1}, 100)); line > 1.02 {
		t.Errorf("a line has the factor %g, want nearly 1", line)
	}
}

func TestGradientsKeepTheirErrorAndLoadBounds(t *testing.T) {
	const epsilon, nodes = 0.05, 127
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		tr := newTree(nodes, []func(int) int{
			func(node int) int { return (node - 1) / 2 },
			func(node int) int { return node - 1 },
			func(int) int { return 0 },
			random.IntN,
		}[seed%4])
		heights, nodesAtHeight := tr.heights()
		d, tallest := frequent.DominationFactor(nodesAtHeight), heights[0]-1
		totalBound, busiestBound := (1+2/(math.Sqrt(d)-1))*nodes/epsilon, float64(tallest)/epsilon
		for name, method := range map[string]struct {
			gradient       frequent.Gradient
			total, busiest float64
		}{
			"min total load": {frequent.MinTotalLoad(d), totalBound, math.Inf(1)},
			"min max load":   {frequent.MinMaxLoad(tallest), math.Inf(1), busiestBound},
			"hybrid":         {frequent.Hybrid(d, tallest), 2 * totalBound, 2 * busiestBound},
		} {
			truth := map[int64]uint64{}
			data := rand.New(rand.NewPCG(seed, 1))
			root, total, busiest := tr.aggregate(epsilon, method.gradient, func(node int, s *summary) {
				for i := range int64(1 + data.IntN(120)) {
					item, count := i+int64(node%(1+int(seed)))*1000, uint64(1+data.Int64N(3000/(i+1)))
					s.Add(item, count)
					truth[item] += count
				}
			})
			if float64(total) > method.total || float64(busiest) > method.busiest {
				t.Errorf("seed %d, %s: loads %d and %d exceed %g and %g", seed, name, total, busiest, method.total, method.busiest)
			}
			if root.Deficit() == 0 || float64(root.Deficit()) > epsilon*float64(root.Total()) {
				t.Errorf("seed %d, %s: a deficit of %d in %d", seed, name, root.Deficit(), root.Total())
			}
			for item, count := range truth {
				if lower, upper := root.Count(item); count < lower || count > upper {
					t.Fatalf("seed %d, %s: item %d occurs %d times, not in [%d, %d]", seed, name, item, count, lower, upper)
				}
			}
		}
	}
}

// The streams share no item, and each is uniform over enough items that an even spending
// of the tolerance keeps them at the leaves.
func TestMinTotalLoadSendsUnderHalfOnDisjointStreams(t *testing.T) {
	const epsilon = 0.01
	tr := newTree(255, func(node int) int { return (node - 1) / 2 })
	fill := func(node int, s *summary) {
		for i := range int64(500) {
			s.Add(int64(node)*1000+i, 20)
		}
	}
	_, thrifty, _ := tr.aggregate(epsilon, frequent.MinTotalLoad(2), fill)
	_, even, _ := tr.aggregate(epsilon, frequent.MinMaxLoad(7), fill)
	if 2*thrifty >= even {
		t.Errorf("Min Total-load sent %d items, and Min Max-load %d", thrifty, even)
	}
}

func TestASummaryThatOnlyLooksEmptyStillCounts(t *testing.T) {
	var diverse, received, root summary
	for item := range int64(1000) {
		diverse.Add(100+item, 1)
	}
	diverse.Prune(0.01)
	if _, err := received.Decode(diverse.Append(nil, codec), codec); err != nil || received.Len() != 0 {
		t.Fatalf("received %d items, error %v", received.Len(), err)
	}
	root.Add(7, 5)
	root.Merge(&received)
	if entries, complete := root.Frequent(0.2, cmp.Compare); len(entries) != 0 || !complete {
		t.Errorf("frequent items are %v, complete %t", entries, complete)
	}
	if _, complete := root.Frequent(0.0005, cmp.Compare); complete {
		t.Error("the answer claims to be complete for a support below the deficit")
	}
}

func TestFitMeetsEveryBudgetWithTrueBounds(t *testing.T) {
	for budget := frequent.EmptyBytes; budget < 400; budget += 7 {
		var s summary
		for item := range int64(300) {
			s.Add(item*item, uint64(1e9/(item+1)))
		}
		s.Fit(budget, codec)
		lower, upper := s.Count(9)
		if size := len(s.Append(nil, codec)); size > budget || size < budget-12 || lower > 25e7 || upper < 25e7 {
			t.Errorf("budget %d: %d bytes, and a count in [%d, %d]", budget, size, lower, upper)
		}
	}
}

func FuzzDecode(f *testing.F) {
	var s summary
	for item := range int64(20) {
		s.Add(item*3, uint64(item))
		s.Trim(9)
		f.Add(s.Append(nil, codec))
	}
	f.Add(bytes.Repeat([]byte{0xff}, 12))
	f.Add([]byte{0, 0, 0, 0, 0x80, 0xff, 0xff, 0xff, 0xff, 0xff})
	f.Fuzz(func(t *testing.T, src []byte) {
		var read, again summary
		if _, err := read.Decode(src, codec); err != nil {
			return
		}
		encoded := read.Append(nil, codec)
		if _, err := again.Decode(encoded, codec); err != nil || again.Total() != read.Total() ||
			again.Deficit() != read.Deficit() || !slices.Equal(again.Entries(cmp.Compare), read.Entries(cmp.Compare)) {
			t.Errorf("the summary changed in encoding: %v", err)
		}
		if _, err := again.Decode(encoded[:len(encoded)-1], codec); err == nil {
			t.Error("a truncated summary was accepted")
		}
	})
}
