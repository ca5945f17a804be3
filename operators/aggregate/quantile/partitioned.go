package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/sampling"
)

// partitionedKind samples from components of the tree, each about as many motes as the tree
// is high. An epoch takes two waves, and the first epoch a census before them:
//
//  1. Sampled values go up to the roots of the components, which the motes choose on the way.
//  2. Each root sends its values down, and their ranks come back up. From the roots on, the
//     ranked samples travel as under method "sampling".
//
// If a loss or a new route makes the waves disagree, a third wave runs method "sampling".
var partitionedKind = method{
	id: 42, name: "sampling_partitioned", guarantee: probablyWithinEpsilon, answers: orderQuestions,
	minBytes: 2 * (emptyPoolingBytes + sampling.MinBytes), minSize: 1, newSketch: newPartitioned, bytes: partitionedBytes,
	newDriver: func(spec *summary.Spec) summary.Driver { return &partitionedDriver{spec: spec} },
	remembers: true, relay: relayPool, waves: 3, randomised: true,
}.kind()

var treeSampler = sampler{epsilonShare: 1, condenses: true}

// The waves of partitioned sampling.
const (
	censusWave = iota
	poolWave
	rankWave
	unpartitionedWave
)

// partitionedParams is what goes down before a wave. Before the rank wave, the pool of a
// mote's component follows it.
type partitionedParams struct {
	wave int64
	population
}

func (p partitionedParams) pack() []byte { return packParams(p.wave, p.readings, p.parts) }

func unpackPartitioned(params []byte) (p partitionedParams, pool []byte) {
	pool, ok := unpackParams(params, &p.wave, &p.readings, &p.parts)
	if !ok {
		return partitionedParams{}, nil
	}
	return p, pool
}

// rootPool is what the root of a component remembers between the waves.
type rootPool struct {
	epoch   int64
	encoded []byte
}

func (r *rootPool) SizeBytes() int { return 8 + len(r.encoded) }

// ownPool returns the encoded pool of the component whose root this mote is, or nil.
func ownPool(ctx *summary.Context) []byte {
	if ctx.Memory != nil {
		if root, ok := ctx.Memory.State.(*rootPool); ok && root.epoch == ctx.Epoch {
			return root.encoded
		}
	}
	return nil
}

func relayPool(ctx *summary.Context) []byte {
	if p, _ := unpackPartitioned(ctx.Params); p.wave == rankWave && ownPool(ctx) != nil {
		return append(p.pack(), ownPool(ctx)...)
	}
	return ctx.Params
}

func newPartitioned(ctx *summary.Context) sketch {
	p, encoded := unpackPartitioned(ctx.Params)
	plan := partitionedPlan(ctx.Spec, p.population)
	poolLimit, limit := partitionedLimits(ctx.Spec)
	switch p.wave {
	case censusWave:
		plan.Readings, plan.Parts, plan.Deviation, poolLimit = maxReadings, 1, 1, 0 // samples nothing
	case rankWave:
		return newRanking(ctx, plan, encoded, limit)
	case unpartitionedWave:
		return samples{sampling.New(plan, privateSeed(ctx)), true, limit}
	}
	return &pooling{plan: plan, pool: sampling.NewPool(plan, privateSeed(ctx)), limitBytes: poolLimit}
}

// partitionedLimits shares out max_bytes, less a census: some for the pool wave, and equal
// parts for the rank wave and the one that may have to replace it.
func partitionedLimits(spec *summary.Spec) (poolBytes, sampleBytes int) {
	if spec.MaxBytes == 0 {
		return 0, 0
	}
	spare := spec.MaxBytes - 4*flagBytes(spec) - 2*(emptyPoolingBytes+sampling.MinBytes)
	return emptyPoolingBytes + spare/5, sampling.MinBytes + 2*spare/5
}

// partitionedPlan is coarser under max_bytes than that of one wave, so that pools and ranks fit theirs.
func partitionedPlan(spec *summary.Spec, p population) sampling.Plan {
	plan := treeSampler.plan(spec, p)
	if poolBytes, _ := partitionedLimits(spec); poolBytes > 0 {
		plan.Deviation = 2 * typicalSampleBytes / float64(poolBytes)
	}
	return plan
}

// partitionedDriver steps through the waves, and is the root of the last component.
type partitionedDriver struct {
	spec       *summary.Spec
	params     partitionedParams
	pool       []byte
	components population // as last assumed for the partitioned waves
	motes      population // as found by the last pool wave
	attempts   int
}

func (d *partitionedDriver) Params() []byte {
	if d.params.wave == censusWave {
		return nil
	}
	return append(d.params.pack(), d.pool...)
}

func (d *partitionedDriver) Advance(merged summary.Summary) (summary.Summary, error) {
	own := stateOf(merged)
	if own == nil {
		return merged, nil
	}
	d.pool = nil
	switch s := own.sketch.(type) {
	case *pooling:
		if s.Count() > 0 {
			d.afterPools(s)
			return nil, nil
		}
	case *ranking:
		if s.closeComponent(); s.broken || !treeSampler.suffices(d.spec, s.message, d.components) {
			d.unpartition()
			return nil, nil
		}
	case samples:
		if d.attempts++; !treeSampler.suffices(d.spec, s.Message, d.params.population) && d.attempts < maxAttempts {
			d.params.population = population{s.Count(), s.Parts()}
			return nil, nil
		}
	}
	if d.attempts = 0; d.params.wave != censusWave {
		d.params = partitionedParams{poolWave, d.components}
	}
	return merged, nil
}

func (d *partitionedDriver) afterPools(s *pooling) {
	found := population{s.Count(), s.closed.parts + 1}
	d.motes = population{s.Count(), min(s.Count(), s.closedMotes+s.openMotes+1)}
	d.attempts++
	stale := d.attempts == 1 && !d.components.resembles(found)
	if stale || d.params.wave == censusWave {
		d.components = found
	}
	switch {
	case d.params.wave == censusWave || stale && d.spec.MaxBytes == 0:
		d.params = partitionedParams{poolWave, found}
	case s.overflowed || s.pool.TooLarge():
		d.unpartition()
	default:
		s.pool.Seal()
		d.params.wave, d.pool = rankWave, s.pool.Append(nil)
	}
}

func (d *partitionedDriver) unpartition() {
	d.attempts, d.params = 0, partitionedParams{unpartitionedWave, d.motes}
}
