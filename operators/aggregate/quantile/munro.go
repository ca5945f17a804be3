package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/munro"
)

// The size of these kinds is in values of memory.
var (
	munroKind = method{
		id: 37, name: "munro_paterson", guarantee: alwaysWithinEpsilon, answers: orderQuestions,
		minBytes: censusBytes + munro.MinBytes, minSize: munro.MinMemory, newSketch: newDistributed, bytes: munroBytes, waves: 2,
		newDriver: func(spec *summary.Spec) summary.Driver { return &distributedDriver{spec: spec} },
	}.kind()
	adaptiveMunroKind = method{
		id: 38, name: "adaptive_munro_paterson", guarantee: alwaysWithinEpsilon, answers: orderQuestions,
		minBytes: (munro.MinBytes+trackingBytes)*changesShare/(changesShare-1) + 1, minSize: munro.MinMemory, newSketch: newAdaptive, bytes: adaptiveMunroBytes,
		newDriver: func(spec *summary.Spec) summary.Driver { return &adaptiveDriver{spec: spec} },
		remembers: true, deadband: true,
	}.kind()
)

type buffers struct{ *munro.Sketch }

func (b buffers) merge(peer sketch) bool {
	return mergeWith(peer, func(p buffers) { b.Merge(p.Sketch) })
}

func (b buffers) shrink(ctx *summary.Context) {
	if ctx.Spec.MaxBytes > 0 {
		b.Fit(remainingBytes(ctx, censusBytes))
	} else if ctx.Spec.Size > 0 {
		b.Keep(ctx.Spec.Size)
	}
}

// tooUncertain reports whether the bounds on a rank are further apart than epsilon allows.
func tooUncertain(spec *summary.Spec, uncertainty, readings int64) bool {
	return bindsEpsilon(spec) && float64(uncertainty) > spec.Epsilon*float64(readings)
}

// bufferLength returns DMP's k for a number of readings.
func bufferLength(spec *summary.Spec, readings int64) int {
	if bindsEpsilon(spec) {
		return munro.LengthForError(spec.Epsilon, readings)
	}
	return munro.LengthForMemory(max(spec.Size, spec.MaxBytes), readings)
}

func newDistributed(ctx *summary.Context) sketch {
	var k int64
	if _, ok := unpackParams(ctx.Params, &k); !ok {
		return new(census)
	}
	return buffers{munro.NewDistributed(domainOf(ctx.Spec), int(k))}
}

// distributedDriver counts the readings, and sends down the length of the buffers.
type distributedDriver struct {
	spec     *summary.Spec
	params   []byte
	attempts int
}

func (d *distributedDriver) Params() []byte { return d.params }

func (d *distributedDriver) Advance(merged summary.Summary) (summary.Summary, error) {
	own := stateOf(merged)
	if own == nil || own.Count() == 0 {
		return merged, nil
	}
	d.params = packParams(int64(bufferLength(d.spec, own.Count())))
	b, ok := own.sketch.(buffers)
	if d.attempts++; !ok || tooUncertain(d.spec, b.Uncertainty(), b.Count()) && d.attempts < maxAttempts {
		return nil, nil
	}
	d.attempts = 0
	return merged, nil
}
