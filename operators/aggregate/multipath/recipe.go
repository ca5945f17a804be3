package multipath

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// A part is one of the sums from which counts, sums, means and variances are made. Adders
// take no negative weight, so distances above and below the centre are summed apart.
type part int

const (
	countPart part = iota
	abovePart
	belowPart
	squaresPart
	partCount
)

// A recipe says which parts a sketch has.
type recipe struct {
	parts []part
	// centred is set if distances are from a centre that the base station sends, not from zero.
	centred bool
}

var (
	counting      = recipe{parts: []part{countPart}}
	summing       = recipe{parts: []part{abovePart, belowPart}}
	plainMean     = recipe{parts: []part{countPart, abovePart, belowPart}}
	centredMean   = recipe{parts: []part{countPart, abovePart, belowPart}, centred: true}
	centredSpread = recipe{parts: []part{countPart, abovePart, belowPart, squaresPart}, centred: true}
)

// usualParts is the number of parts that take room. Most attributes keep to one side of zero.
func (r recipe) usualParts() int {
	if !r.centred && slices.Contains(r.parts, belowPart) {
		return len(r.parts) - 1
	}
	return len(r.parts)
}

func (r recipe) budgetBytes(ctx *summary.Context) int {
	if r.centred {
		return centredBudget(ctx)
	}
	return ctx.Spec.MaxBytes
}

// exactTotals is what a recipe needs of a tree summary. What it does not need is 0.
type exactTotals struct {
	count, sum, variance float64
	filled               bool
}

func (r recipe) read(tree summary.Summary) (exactTotals, error) {
	var exact exactTotals
	asks := [partCount]summary.Ask{countPart: summary.AskCount, abovePart: summary.AskSum, squaresPart: summary.AskVarPop}
	fields := [partCount]*float64{countPart: &exact.count, abovePart: &exact.sum, squaresPart: &exact.variance}
	for _, p := range r.parts {
		if p == belowPart {
			continue
		}
		answer, err := tree.Answer(summary.Question{Ask: asks[p], Result: types.Float8})
		if err != nil || answer.Value.IsNull() {
			return exact, err
		}
		*fields[p] = summary.Number(answer.Value)
		exact.filled = exact.filled || p == abovePart || exact.count > 0
	}
	return exact, nil
}

func totalsDesign(f *family, r recipe) *design {
	bytes := func(spec *summary.Spec) float64 {
		return capped(spec, float64(r.usualParts())*f.expectedBytes(f.size(spec, spec.MaxBytes/r.usualParts())))
	}
	d := &design{
		check:       func(spec *summary.Spec) error { return checkTotals(spec, f, r) },
		new:         func(ctx *summary.Context) sketch { return newTotals(ctx, f, r) },
		bytes:       func(spec *summary.Spec, _ float64, _ summary.Place) float64 { return bytes(spec) },
		rivalBytes:  bytes,
		budgetBytes: r.budgetBytes,
		addsExactly: true,
	}
	if r.centred {
		d.newDriver = func(*summary.Spec) summary.Driver { return &centring{} }
	}
	return d
}

func checkTotals(spec *summary.Spec, f *family, r recipe) error {
	if slices.Contains(r.parts, abovePart) && spec.Input.Kind() == types.KindInterval {
		return types.Errorf(types.FeatureNotSupported, "a sketch cannot add values of type %s", spec.Input).
			WithHint("Use method => 'list', or add extract(epoch FROM the interval).")
	}
	minBytes := len(r.parts)*f.minBytes + 1
	if r.centred {
		minBytes += pilotBytes
	}
	return f.check(spec, minBytes)
}
