package multipath

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/uniform"
	"github.com/rootward/rootward/types"
)

// A sketch's error is a share of what it sums. So a mean of 1000 ± 1 is lost in the noise of
// the plain sum, and a variance all the more, unless the values are first centred.
//
// While motes know no centre they send a pilot: a few values, drawn at random. The base
// station sends their median down as the centre, and a second wave brings the sketch.
// Later epochs keep the centre, and take one wave.
const (
	pilotValues = 7
	// pilotBytes is the pilot's part of a byte limit. It has room for any one value.
	pilotBytes = 15
	// lopsided is the share of all distance by which one side of the centre may exceed the
	// other before the centre moves. For normal values it is an offset of 0.8 deviations.
	lopsided = 0.75
)

var errOtherCentre = types.Errorf(types.InternalError, "summaries with different centres cannot be merged")

func centreIn(params []byte) (centre float64, known bool) {
	centre, _, err := coding.ReadFloat(params)
	return centre, err == nil && isFinite(centre)
}

// centredBudget shares a byte limit between the waves of an epoch.
func centredBudget(ctx *summary.Context) int {
	_, known := centreIn(ctx.Params)
	switch {
	case ctx.Spec.MaxBytes == 0:
		return 0
	case !known:
		return pilotBytes
	case ctx.Wave > 0:
		return ctx.Spec.MaxBytes - pilotBytes
	}
	return ctx.Spec.MaxBytes
}

// centring is the base station's side.
type centring struct{ params []byte }

func (c *centring) Params() []byte { return c.params }

func (c *centring) Advance(merged summary.Summary) (summary.Summary, error) {
	syn, ok := merged.(*synopsis)
	if !ok {
		return merged, nil
	}
	switch s := syn.sketch.(type) {
	case *pilot:
		c.params = coding.AppendFloat(nil, s.median())
		return nil, nil
	case *totals:
		above, below := s.adders[abovePart].Estimate(), s.adders[belowPart].Estimate()
		mean := s.centre + (above-below)/s.adders[countPart].Estimate()
		if math.Abs(above-below) > lopsided*(above+below) && isFinite(mean) {
			c.params = coding.AppendFloat(nil, mean)
		}
	}
	return merged, nil
}

// A pilot is a small uniform sample of the readings, each taken as the mean at its origin.
type pilot struct{ means *uniform.Sample[types.Value] }

var pilotCodec = valueCodec{types.Float8}

func newPilot(ctx *summary.Context) *pilot {
	return &pilot{uniform.New[types.Value](pilotValues, ctx.Seed)}
}

func (p *pilot) convert(tree summary.Summary, origin uint64) error {
	exact, err := centredMean.read(tree)
	if mean, count := exact.sum/exact.count, uint64(exact.count); err == nil && isFinite(mean) {
		p.means.AddDrawn(origin, count, count, func(uint64) types.Value { return types.NewFloat(mean) })
	}
	return err
}

func (p *pilot) median() float64 {
	means := slices.SortedFunc(slices.Values(p.means.Values()), types.Compare)
	if len(means) == 0 || !isFinite(means[len(means)/2].Float()) {
		return 0
	}
	return means[len(means)/2].Float()
}

func (p *pilot) merge(peer sketch) error {
	other, ok := peer.(*pilot)
	if !ok {
		return errOtherCentre
	}
	p.means.Merge(other.means)
	return nil
}

func (p *pilot) shrink(budgetBits int) {
	if budgetBits > 0 {
		p.means.Fit(budgetBits, pilotCodec)
	}
}

func (p *pilot) write(w *coding.Writer) { p.means.Write(w, pilotCodec) }

func (p *pilot) read(r *coding.Reader) { p.means.Read(r, pilotCodec) }

func (p *pilot) answer(summary.Question) (summary.Answer, error) {
	return summary.Answer{}, types.Errorf(types.InternalError, "a mean or variance was read before its values were centred")
}
