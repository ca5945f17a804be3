// Package sampling computes quantiles from random samples in which each value carries its rank
// (Huang, Wang, Yi and Liu, "Sampling Based Algorithms for Quantile Computation in Sensor
// Networks").
//
// Each of k motes samples its readings, so that together they send about √k/ε values, where ε
// is the standard deviation of a rank as a share of all n readings. A [Plan] needs n and k, to
// within a small factor. A [Message] is a list of samples: forwarded as they are, they are the
// paper's flat algorithm, and with [Message.Condense] at each hop, its tree algorithm. A [Pool]
// and its [Ranks] let a connected component of motes act as one, which is its partitioned
// algorithm.
//
// Bounds hold with the plan's confidence, however wrong n and k are; wrong ones only make the
// bounds wide or the messages long. Merging the same readings twice counts them twice. Messages
// that are merged need the same plan and different seeds.
package sampling

import (
	"math"
	"math/rand/v2"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// Plan is what all motes must agree on.
type Plan struct {
	Domain     coding.Domain
	Readings   int64   // n
	Parts      int64   // k: the motes, or components, that hold readings
	Deviation  float64 // the paper's ε; 0 keeps every reading
	Confidence float64 // the chance, below 1, that an answer keeps within its bounds
}

// DeviationFor returns the [Plan.Deviation] with which the bounds on a quantile stay within
// epsilon in rank, with the given confidence, on any tree.
func DeviationFor(epsilon, confidence float64) float64 {
	// In units of (εn)², small samples add a variance of 1 and all the large ones about 2.3.
	// The bounds are themselves off by the error, so they get only part of epsilon.
	const variance, share = 3.3, 0.75
	return share * epsilon / deviationBound(variance, 1, confidence)
}

// deviationBound returns what a sum of centred geometric variables stays within (Bernstein's
// inequality), given its variance and the scale of their longest tail. Ranks that are far apart
// err almost independently, and one query may ask for many, so each gets a tenth of the risk.
func deviationBound(variance, scale, confidence float64) float64 {
	z := rank.Deviations(1 - (1-confidence)/10)
	return z*math.Sqrt(variance) + scale*z*z/2
}

// largeGround returns the fewest readings from which a sample is large: n/√k.
func (p Plan) largeGround() float64 {
	return float64(max(p.Readings, 1)) * max(1/math.Sqrt(float64(max(p.Parts, 1))), p.Deviation)
}

// Stride returns how many readings there are for each sampled one, in a sample of so many.
func (p Plan) Stride(ground int64) int64 {
	return int64(min(max(p.Deviation*max(float64(ground), p.largeGround()), 1), multiset.MaxCount))
}

// Message is the samples of disjoint sets of readings.
type Message struct {
	plan    Plan
	random  rand.PCG
	own     multiset.Log // readings that are not yet sampled
	samples []sample
	extent  rank.Extent // of all the readings that were sampled from
	parts   int64       // how many samples were drawn from readings
	// variance is what large samples, past and present, add to that of a rank. Its unit is the
	// square of a small sample's stride.
	variance int64
}

// New returns an empty message.
func New(plan Plan, seed uint64) *Message {
	return &Message{plan: plan, random: *rand.NewPCG(seed, ^seed)}
}

// Add counts one of this mote's readings.
func (m *Message) Add(key int64) { m.own.Add(key) }

// flush samples this mote's readings.
func (m *Message) flush() {
	if m.own.Count() == 0 {
		return
	}
	readings := m.own.Take()
	extent := readings.Extent()
	m.adopt(draw(readings, m.plan.Stride(extent.Count), &m.random), extent)
}

// adopt adds a sample that was drawn from readings, with exact ranks.
func (m *Message) adopt(s sample, extent rank.Extent) {
	m.extent.Merge(extent)
	m.parts++
	if s.stride > m.plan.Stride(0) {
		m.charge(s.stride)
	}
	s.roundRanks(&m.random)
	m.samples = append(m.samples, s)
}

// charge counts the variance of estimating a rank from a sample with the given stride.
func (m *Message) charge(stride int64) {
	unit := float64(m.plan.Stride(0))
	added := math.Ceil(float64(stride) * float64(stride-1) / (unit * unit))
	m.variance = int64(min(float64(m.variance)+added, maxVariance))
}

// maxVariance stands for a variance too large to say anything.
const maxVariance = 1 << 61

// Merge adds the samples of other as they are, and uses it up.
func (m *Message) Merge(other *Message) {
	other.flush()
	m.samples = append(m.samples, other.samples...)
	m.extent.Merge(other.extent)
	m.parts += other.parts
	m.variance = min(m.variance+other.variance, maxVariance)
}

// Count returns the number of readings.
func (m *Message) Count() int64 { return m.extent.Count + m.own.Count() }

// Parts returns how many motes or components held readings: the k for the next [Plan].
func (m *Message) Parts() int64 { return m.parts + min(m.own.Count(), 1) }

// SizeBytes returns about how much memory the message holds.
func (m *Message) SizeBytes() int {
	size := m.own.SizeBytes()
	for _, s := range m.samples {
		size += 48 + 16*len(s.values)
	}
	return size
}

// Doubt returns how far, in readings, a rank may be off, with the plan's confidence.
func (m *Message) Doubt() int64 {
	m.flush()
	if m.variance == maxVariance {
		return maxVariance
	}
	stride, n := float64(m.plan.Stride(0)), float64(m.extent.Count)
	large := float64(m.variance) * stride * stride
	small := (stride - 1) * min(float64(m.parts)*stride, n)
	widest := stride
	for _, s := range m.samples {
		widest = max(widest, float64(s.stride))
	}
	if widest == 1 {
		return 0
	}
	return int64(min(deviationBound(grainVariance*(small+large), widest-0.5, m.plan.Confidence), maxVariance))
}

// Table returns what the message knows of ranks. Its frequent keys are the paper's heavy hitters.
func (m *Message) Table() rank.Table {
	doubt := m.Doubt()
	if m.extent.Count == 0 {
		return nil
	}
	t := rank.Table{{Key: m.extent.Min}}
	push := func(key, estimate int64) {
		if t[len(t)-1].Key == key {
			t = t[:len(t)-1]
		}
		t = append(t, rank.Step{Key: key, Bounded: rank.Bounded{Estimate: estimate, Low: estimate - doubt, High: estimate + doubt}})
	}
	push(m.extent.Min, 0)
	for v := range interleave(m.samples) {
		push(v.key, v.rank+v.stride)
	}
	push(m.extent.Max, m.extent.Count)
	t.Tighten(m.extent.Count)
	return t.PinEnds()
}
