package multipath

import (
	"maps"
	"math"

	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/frequent/classed"
)

// countersInBudget is the number of counters, two of them totals, that a byte limit is cut for.
const countersInBudget = 10

var classesDesign = &design{
	check:       func(spec *summary.Spec) error { return tallies.check(spec, classed.MinBytes+2) },
	new:         newClasses,
	bytes:       classesBytes,
	rivalBytes:  func(*summary.Spec) float64 { return shortListBytes },
	budgetBytes: wholeBudget,
}

// classes is the sketch of frequent items.
type classes struct {
	spec   *summary.Spec
	items  *frequent.Items
	counts *classed.Summary[frequent.Item]
	slack  slack
}

func newClasses(ctx *summary.Context) sketch {
	spec := ctx.Spec
	config := classed.Config{Bitmaps: tallies.size(spec, spec.MaxBytes/countersInBudget), Seed: ctx.Seed}
	if spec.MaxBytes == 0 {
		config.Epsilon = spec.Epsilon
	}
	return &classes{spec: spec, items: frequent.NewItems(spec.Input), counts: classed.New[frequent.Item](config)}
}

func (c *classes) convert(tree summary.Summary, origin uint64) error {
	values, ok := tree.(summary.Weighted)
	if !ok {
		return mismatch(tree)
	}
	counts := map[frequent.Item]uint64{}
	for v, count := range values.Items() {
		counts[c.items.Item(v)] += uint64(count)
	}
	c.counts.Add(origin, uint64(values.Count()), maps.All(counts))
	c.slack.cover(values)
	return nil
}

func (c *classes) merge(peer sketch) error {
	other := peer.(*classes)
	c.items.Learn(other.items)
	c.counts.Merge(other.counts)
	c.slack = max(c.slack, other.slack)
	return nil
}

func (c *classes) shrink(budgetBits int) {
	if c.counts.Shrink(); budgetBits > 0 {
		c.counts.Fit(budgetBits-bitsOf(c.slack.write), c.items)
	}
}

func (c *classes) write(w *coding.Writer) {
	c.slack.write(w)
	c.counts.Write(w, c.items)
}

func (c *classes) read(r *coding.Reader) {
	c.slack.read(r)
	c.counts.Read(r, c.items)
}

func (c *classes) answer(q summary.Question) (summary.Answer, error) {
	result := c.counts.Evaluate(c.spec.Confidence, c.items.Compare)
	treeError := float64(c.slack) * result.Total.Upper
	known := frequent.Knowledge{
		Total:   frequent.Count{Estimate: result.Total.Count, Lower: result.Total.Lower, Upper: result.Total.Upper},
		Missing: result.Missing + treeError,
	}
	if c.spec.MaxBytes == 0 {
		known.Leeway = min(known.Missing, c.spec.Epsilon*result.Total.Count)
	}
	for _, e := range result.Entries {
		count := frequent.Count{Estimate: e.Count, Lower: max(e.Lower-treeError, 0), Upper: e.Upper + treeError}
		known.Values = append(known.Values, frequent.Candidate{Value: c.items.Value(e.Item), Count: count})
	}
	return known.Answer(q, c.spec)
}

// classesBytes assumes skewed values, of which the number that differ grows as the readings to
// the power 0.7. Each origin lists those that outlast pruning, until sketches take over.
func classesBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	const entryBytes, classesInUse = 1.0, 2
	origins := originsAt(place, readings)
	each := readings / origins
	listed := origins * math.Pow(each/(1+2*classed.RareCount(each, spec.Epsilon)), 0.7)
	items := classesInUse * math.Pow(listed, 0.7)
	counterBytes := tallies.expectedBytes(tallies.size(spec, spec.MaxBytes/countersInBudget))
	return capped(spec, 4+items*frequent.ItemBytes(spec.Input)+min(listed*entryBytes, items*counterBytes))
}
