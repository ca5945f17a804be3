package quantile

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/histogram"
)

// The size of these baselines is in values of memory. An equi-width bucket takes one, and an
// equi-depth bucket six.
var (
	equiWidthKind = method{
		id: 43, name: "equi_width", guarantee: boundsOnly, answers: orderQuestions,
		minBytes: 2 * histogram.MinBytes, minSize: 1, newSketch: newEquiWidth, bytes: equiWidthBytes, waves: 2,
		newDriver: func(spec *summary.Spec) summary.Driver { return &rangeDriver{spec: spec} },
	}.kind()
	equiDepthKind = method{
		id: 44, name: "equi_depth", guarantee: boundsOnly, answers: orderQuestions,
		minBytes: histogram.MinBytes, minSize: histogram.MinMemory, bytes: equiDepthBytes,
		newSketch: func(ctx *summary.Context) sketch {
			return equiDepth{histogram.NewEquiDepth(domainOf(ctx.Spec), histogramMemory(ctx.Spec, histogram.MinMemory))}
		},
	}.kind()
)

// histogramMemory returns the size that is given, or else that of 1/epsilon buckets.
func histogramMemory(spec *summary.Spec, valuesPerBucket int) int {
	const maxBuckets = 1 << 24
	if bindsEpsilon(spec) {
		return valuesPerBucket * int(min(math.Ceil(1/spec.Epsilon), maxBuckets))
	}
	return max(spec.Size, spec.MaxBytes)
}

type equiDepth struct{ *histogram.EquiDepth }

func (h equiDepth) merge(peer sketch) bool {
	return mergeWith(peer, func(p equiDepth) { h.Merge(p.EquiDepth) })
}

func (h equiDepth) shrink(ctx *summary.Context) {
	if ctx.Spec.MaxBytes > 0 {
		h.Fit(budgetBytes(ctx.Spec))
	}
}

type equiWidth struct{ *histogram.EquiWidth }

// newEquiWidth makes a histogram of one bucket until the range is known.
func newEquiWidth(ctx *summary.Context) sketch {
	var span histogram.Range
	if _, ok := unpackParams(ctx.Params, &span.Low, &span.High); ok {
		span.Buckets = histogramMemory(ctx.Spec, 1)
	}
	return equiWidth{histogram.NewEquiWidth(domainOf(ctx.Spec), span)}
}

func (h equiWidth) merge(peer sketch) bool {
	return mergeWith(peer, func(p equiWidth) { h.Merge(p.EquiWidth) })
}

func (h equiWidth) shrink(ctx *summary.Context) {
	if ctx.Spec.MaxBytes > 0 {
		h.Fit(remainingBytes(ctx, histogram.MinBytes))
	}
}

// rangeDriver learns the range of the readings, and sends it down again when they have moved.
type rangeDriver struct {
	spec     *summary.Spec
	params   []byte
	repeated bool // whether this is the epoch's second wave
}

func (d *rangeDriver) Params() []byte { return d.params }

func (d *rangeDriver) Advance(merged summary.Summary) (summary.Summary, error) {
	h, ok := sketchOf[equiWidth](merged)
	if !ok || d.repeated || d.serves(h) {
		d.repeated = false
		return merged, nil
	}
	d.repeated = d.params == nil || d.spec.MaxBytes == 0
	if d.params = packParams(h.Finite().Min, h.Finite().Max); !d.repeated {
		return merged, nil
	}
	return nil, nil
}

// serves reports whether the range that motes have is within a tenth of that of their readings.
func (d *rangeDriver) serves(h equiWidth) bool {
	found := h.Finite()
	if found.Min == found.Max {
		return true
	}
	var low, high int64
	if _, ok := unpackParams(d.params, &low, &high); !ok {
		return false
	}
	number := domainOf(d.spec).Number
	tolerance := number(found.Max)/10 - number(found.Min)/10
	return math.Abs(number(low)-number(found.Min)) <= tolerance && math.Abs(number(high)-number(found.Max)) <= tolerance
}
