package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/halving"
	"github.com/rootward/rootward/types"
)

// Auto is exact while that is small, and then halves at random. Its size is in bytes.
var Auto = method{
	id: 32, name: "auto", answers: orderQuestions, minBytes: halving.MinBytes, minSize: halving.MinBytes + 1,
	randomised: true, guarantee: "exact while that is smaller; then " + probablyWithinEpsilon,
	newSketch: func(ctx *summary.Context) sketch {
		return halver{halving.New(halvingConfig(ctx.Spec), privateSeed(ctx))}
	},
	newDriver: func(spec *summary.Spec) summary.Driver { return &autoDriver{spec: spec} },
	bytes:     autoBytes,
}.kind()

func halvingConfig(spec *summary.Spec) halving.Config {
	config := halving.Config{Domain: domainOf(spec), Epsilon: spec.Epsilon, Confidence: spec.Confidence, MaxBytes: budgetBytes(spec)}
	if spec.Size > 0 {
		config.MaxBytes = spec.Size
	}
	return config
}

type halver struct{ *halving.Sketch }

func (h halver) merge(peer sketch) bool { return mergeWith(peer, func(p halver) { h.Merge(p.Sketch) }) }

func (h halver) shrink(ctx *summary.Context) {
	whole := halving.Whole{Parts: ctx.Place.Network}
	if len(ctx.Params) == 0 {
		whole.Readings = guessReadings(ctx.Spec, float64(h.Count()), ctx.Place)
	} else {
		var told int64
		unpackParams(ctx.Params, &told)
		whole.Readings = float64(told)
	}
	h.Shrink(whole)
}

const (
	// longLog is how many readings a mote must hold for a doubtful guess to be worth a second wave.
	longLog = 8
	// caution is the share of the likely number of readings that motes count on.
	caution = 0.8
)

// guessReadings supposes that the rest of the network holds as many readings a mote as this
// subtree does. Groups and filters make that doubtful, so then it returns 0 for short logs.
func guessReadings(spec *summary.Spec, readings float64, place summary.Place) float64 {
	if each := readings / float64(max(place.Subtree, 1)); each >= longLog || !spec.Selective {
		return caution * each * float64(place.Network)
	}
	return 0
}

// reusable is the state of a [halver], which the simulator keeps from mote to mote.
type reusable struct{ state }

func (r *reusable) Reset() {
	r.rounded = false
	r.sketch.(halver).Reset(halvingConfig(r.ctx.Spec), privateSeed(r.ctx))
}

// autoDriver checks the motes' guess of how many readings there are. It sends nothing down
// while the guess is good enough. If it is not, it tells them the number, and if that fails
// too, it tells them to count on none but their own, which always keeps epsilon.
type autoDriver struct {
	spec     *summary.Spec
	params   []byte
	told     float64
	failures int // in this epoch
}

func (d *autoDriver) Params() []byte { return d.params }

func (d *autoDriver) tell(readings float64) {
	d.told, d.params = readings, packParams(int64(readings))
}

func (d *autoDriver) Advance(merged summary.Summary) (summary.Summary, error) {
	h, ok := sketchOf[halver](merged)
	if !ok {
		return d.afterMultipath(merged)
	}
	readings := caution * float64(h.Count())
	if !h.KeepsEpsilon() && d.failures+1 < maxAttempts {
		if d.failures++; d.failures > 1 {
			readings = 0
		}
		d.tell(readings)
		return nil, nil
	}
	if d.params != nil && readings > 2*d.told {
		d.tell(readings)
	}
	d.failures = 0
	return merged, nil
}

// afterMultipath takes a summary into which tributaries were converted. Their errors no longer
// cancel there, so a guess that made them coarse shows as an error far above epsilon.
func (d *autoDriver) afterMultipath(merged summary.Summary) (summary.Summary, error) {
	if !bindsEpsilon(d.spec) || d.params != nil && d.told == 0 {
		return merged, nil
	}
	median, err := merged.Answer(summary.Question{Ask: summary.AskQuantile, Args: []types.Value{types.NewFloat(0.5)}, Result: d.spec.Input})
	if err != nil || median.RankError <= 2*d.spec.Epsilon {
		return merged, err
	}
	d.tell(0)
	return nil, nil
}
