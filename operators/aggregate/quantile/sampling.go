package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/sampling"
)

// The size of these kinds is the number of values in a large sample, which is the inverse of
// the paper's ε. A frequency must be four times as certain as epsilon, to tell it from its support.
var (
	flatSamplingKind     = sampler{epsilonShare: 1}.kind(39, "sampling_flat", orderQuestions)
	samplingKind         = sampler{epsilonShare: 1, condenses: true}.kind(40, "sampling", orderQuestions)
	samplingFrequentKind = sampler{epsilonShare: 0.25, condenses: true}.kind(41, "sampling", frequentQuestions)
)

// sampler is a variant of sampling.
type sampler struct {
	epsilonShare float64
	condenses    bool // whether motes merge the samples that they forward
}

func (s sampler) kind(id uint8, name string, answers []summary.Ask) *summary.Kind {
	return method{
		id: id, name: name, guarantee: probablyWithinEpsilon, answers: answers, minBytes: censusBytes + sampling.MinBytes, minSize: 1,
		newSketch: s.newSketch, bytes: s.bytes, waves: 2, randomised: true,
		newDriver: func(spec *summary.Spec) summary.Driver { return &samplingDriver{sampler: s, spec: spec} },
	}.kind()
}

// population is the paper's n and k.
type population struct{ readings, parts int64 }

// resembles reports whether a plan for p serves other about as well.
func (p population) resembles(other population) bool {
	near := func(a, b int64) bool { return 4*max(a, b) <= 5*min(a, b) }
	return near(p.readings, other.readings) && near(p.parts, other.parts)
}

// typicalSampleBytes is the size of a value and its rank, from which to start under max_bytes.
const typicalSampleBytes = 3

func (s sampler) plan(spec *summary.Spec, p population) sampling.Plan {
	plan := sampling.Plan{Domain: domainOf(spec), Readings: p.readings, Parts: p.parts, Confidence: spec.Confidence}
	switch {
	case spec.MaxBytes > 0:
		plan.Deviation = typicalSampleBytes / float64(spec.MaxBytes)
	case spec.Size > 0:
		plan.Deviation = 1 / float64(spec.Size)
	default:
		plan.Deviation = sampling.DeviationFor(s.epsilonShare*spec.Epsilon, spec.Confidence)
	}
	return plan
}

// suffices reports whether a message that was made for the assumed population is good enough.
func (s sampler) suffices(spec *summary.Spec, m *sampling.Message, assumed population) bool {
	if bindsEpsilon(spec) {
		return float64(m.Doubt()) <= s.epsilonShare*spec.Epsilon*float64(m.Count())
	}
	return spec.MaxBytes > 0 || m.Count() == 0 || 2*m.Count() >= assumed.readings
}

func (s sampler) newSketch(ctx *summary.Context) sketch {
	var p population
	if _, ok := unpackParams(ctx.Params, &p.readings, &p.parts); !ok {
		return new(census)
	}
	return samples{sampling.New(s.plan(ctx.Spec, p), privateSeed(ctx)), s.condenses, remainingBytes(ctx, censusBytes)}
}

type samples struct {
	*sampling.Message
	condenses  bool
	limitBytes int
}

func (s samples) merge(peer sketch) bool {
	return mergeWith(peer, func(p samples) { s.Merge(p.Message) })
}

func (s samples) shrink(*summary.Context) {
	if s.condenses {
		s.Condense()
	}
	if s.limitBytes > 0 {
		s.Fit(s.limitBytes)
	}
}

// samplingDriver learns n and k from a census, and refreshes them from each answer. It repeats
// a wave only if they have changed so much that the answer is not good enough.
type samplingDriver struct {
	sampler
	spec     *summary.Spec
	assumed  population
	attempts int
}

func (d *samplingDriver) Params() []byte {
	if d.assumed.readings == 0 {
		return nil
	}
	return packParams(d.assumed.readings, d.assumed.parts)
}

func (d *samplingDriver) Advance(merged summary.Summary) (summary.Summary, error) {
	if c, ok := sketchOf[*census](merged); ok && c.readings > 0 {
		d.assumed = population{c.readings, c.motes()}
		return nil, nil
	}
	s, ok := sketchOf[samples](merged)
	if !ok || s.Count() == 0 {
		d.attempts = 0
		return merged, nil
	}
	d.attempts++
	again := !d.suffices(d.spec, s.Message, d.assumed) && d.attempts < maxAttempts
	if found := (population{s.Count(), s.Parts()}); again || !d.assumed.resembles(found) {
		d.assumed = found
	}
	if again {
		return nil, nil
	}
	d.attempts = 0
	return merged, nil
}
