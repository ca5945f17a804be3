package frequent

import (
	"iter"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/frequent"
	"github.com/rootward/rootward/types"
)

// counts is the summary of all three kinds.
type counts struct {
	ctx        *summary.Context
	gradientAt func(summary.Place) frequent.Gradient
	items      *Items
	sketch     frequent.Summary[Item]
}

func (c *counts) Add(v types.Value) error {
	c.sketch.Add(c.items.Item(v), 1)
	return nil
}

func (c *counts) Merge(peer summary.Summary) error {
	other, ok := peer.(*counts)
	if !ok {
		return types.Errorf(types.InternalError, "cannot merge %T into frequent items", peer)
	}
	c.items.Learn(other.items)
	c.sketch.Merge(&other.sketch)
	return nil
}

func (c *counts) Shrink() {
	spec, place := c.ctx.Spec, c.ctx.Place
	if spec.Size > 0 {
		c.sketch.Trim(spec.Size)
	}
	if spec.MaxBytes > 0 {
		c.sketch.Fit(spec.MaxBytes, c.items)
	}
	if spec.Size == 0 && spec.MaxBytes == 0 {
		c.sketch.Prune(spec.Epsilon * c.gradientAt(place)(place.Height))
	}
}

func (c *counts) Encode(dst []byte) []byte { return c.sketch.Append(dst, c.items) }

func (c *counts) Decode(src []byte) ([]byte, error) { return c.sketch.Decode(src, c.items) }

func (c *counts) Answer(q summary.Question) (summary.Answer, error) {
	total, deficit := float64(c.sketch.Total()), float64(c.sketch.Deficit())
	known := Knowledge{Total: Count{total, total, total}, Missing: deficit, Leeway: deficit}
	for _, e := range c.sketch.Entries(c.items.Compare) {
		count := float64(e.Count)
		known.Values = append(known.Values, Candidate{c.items.Value(e.Item), Count{count, count, count + deficit}})
	}
	return known.Answer(q, c.ctx.Spec)
}

func (c *counts) Reset() {
	c.items, c.sketch = NewItems(c.ctx.Spec.Input), frequent.Summary[Item]{}
}

func (c *counts) Count() int64 { return int64(c.sketch.Total()) }

func (c *counts) Slack() float64 { return float64(c.sketch.Deficit()) }

func (c *counts) Items() iter.Seq2[types.Value, int64] {
	return func(yield func(types.Value, int64) bool) {
		for _, e := range c.sketch.Entries(c.items.Compare) {
			if !yield(c.items.Value(e.Item), int64(e.Count)) {
				return
			}
		}
	}
}

func (c *counts) SizeBytes() int {
	const bytesPerEntry = 48
	return bytesPerEntry * (1 + c.sketch.Len() + len(c.items.known))
}
