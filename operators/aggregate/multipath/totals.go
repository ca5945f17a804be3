package multipath

import (
	"cmp"
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// totals is the sketch of a count, sum, mean or variance.
type totals struct {
	spec   *summary.Spec
	recipe recipe
	centre float64
	adders [partCount]adder
	// certain is what each part has beside its adder. See plus.
	certain [partCount]float64
	// filled tells a sum of zeros from a sum of nothing.
	filled bool
	// extreme is the sum of the NaNs and infinities, which is the same however often each is added.
	extreme float64
}

func newTotals(ctx *summary.Context, f *family, r recipe) sketch {
	t := &totals{spec: ctx.Spec, recipe: r}
	if r.centred {
		centre, known := centreIn(ctx.Params)
		if !known {
			return newPilot(ctx)
		}
		t.centre = centre
	}
	size := f.size(ctx.Spec, r.budgetBytes(ctx)/r.usualParts())
	for _, p := range r.parts {
		t.adders[p] = f.new(size, ctx.Seed)
	}
	return t
}

func (t *totals) convert(tree summary.Summary, origin uint64) error {
	weights, err := t.weigh(tree)
	wholeSums := !t.recipe.centred && t.spec.Input.Kind() == types.KindInt
	for _, p := range t.recipe.parts {
		t.adders[p].add(origin, weights[p], p == countPart || wholeSums)
	}
	return err
}

// plus returns a view of t that also counts a tree summary, without error.
func (t *totals) plus(tree summary.Summary) (*totals, error) {
	view := *t
	var err error
	view.certain, err = view.weigh(tree)
	return &view, err
}

// weigh returns what a tree summary adds to each part, and notes what parts cannot hold.
func (t *totals) weigh(tree summary.Summary) (weights [partCount]float64, err error) {
	exact, err := t.recipe.read(tree)
	if err != nil || !exact.filled {
		return weights, err
	}
	t.filled = true
	weights[countPart], weights[abovePart] = exact.count, exact.sum
	if t.recipe.centred {
		offset := exact.sum/exact.count - t.centre
		weights[abovePart], weights[squaresPart] = exact.count*offset, exact.count*(exact.variance+offset*offset)
	}
	for _, p := range t.recipe.parts {
		if !isFinite(weights[p]) {
			t.extreme, weights[p] = t.extreme+weights[p], 0
		}
	}
	weights[abovePart], weights[belowPart] = max(weights[abovePart], 0), max(-weights[abovePart], 0)
	return weights, nil
}

func isFinite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

func (t *totals) merge(peer sketch) error {
	other, ok := peer.(*totals)
	if !ok || other.centre != t.centre {
		return errOtherCentre
	}
	for _, p := range t.recipe.parts {
		t.adders[p].absorb(other.adders[p])
	}
	t.filled = t.filled || other.filled
	t.extreme += other.extreme
	return nil
}

// shrink shares the budget equally. What a short part leaves goes to the longer ones.
func (t *totals) shrink(budgetBits int) {
	if budgetBits == 0 || bitsOf(t.write) <= budgetBits {
		return
	}
	var bits [partCount]int
	for _, p := range t.recipe.parts {
		bits[p] = t.adders[p].Bits()
	}
	left := budgetBits - bitsOf(t.writeFlags)
	shortestFirst := slices.SortedStableFunc(slices.Values(t.recipe.parts), func(a, b part) int {
		return cmp.Compare(bits[a], bits[b])
	})
	for i, p := range shortestFirst {
		if share := left / (len(shortestFirst) - i); bits[p] > share {
			t.adders[p].Fit(share)
		}
		left -= t.adders[p].Bits()
	}
}

// extremes are the values that totals.extreme can have, by their code.
var extremes = [...]float64{0, math.NaN(), math.Inf(1), math.Inf(-1)}

func (t *totals) writeFlags(w *coding.Writer) {
	code := slices.IndexFunc(extremes[:], func(f float64) bool { return cmp.Compare(f, t.extreme) == 0 })
	w.Bool(t.filled)
	w.Gamma(uint64(code))
}

func (t *totals) write(w *coding.Writer) {
	t.writeFlags(w)
	for _, p := range t.recipe.parts {
		t.adders[p].Write(w)
	}
}

func (t *totals) read(r *coding.Reader) {
	t.filled = r.Bool()
	t.extreme = extremes[r.AtMost(r.Gamma(), uint64(len(extremes)-1))]
	for _, p := range t.recipe.parts {
		t.adders[p].Read(r)
	}
}
