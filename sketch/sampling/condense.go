package sampling

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rootward/rootward/sketch/internal/multiset"
)

// class returns −1 for a small sample, and otherwise how often n/√k doubles within its ground set.
func (p Plan) class(ground int64) int {
	if float64(ground) < p.largeGround() {
		return -1
	}
	return math.Ilogb(float64(ground) / p.largeGround())
}

// Condense merges the small samples into a large one if they have enough readings together,
// and then large samples in pairs until no two are of one class. What is left has about
// log₂(k)/2ε values at most.
func (m *Message) Condense() {
	m.flush()
	byGround := func(a, b sample) int { return cmp.Compare(a.ground, b.ground) }
	slices.SortStableFunc(m.samples, byGround)
	small := 0
	for small < len(m.samples) && m.plan.class(m.samples[small].ground) < 0 {
		small++
	}
	lossless := m.plan.Stride(0) == 1
	if small > 1 && (lossless || m.plan.class(groundOf(m.samples[:small])) >= 0) {
		m.joinRange(0, small, 0)
		slices.SortStableFunc(m.samples, byGround)
	}
	for i := 1; i < len(m.samples); i++ {
		if class := m.plan.class(m.samples[i].ground); class >= 0 && class == m.plan.class(m.samples[i-1].ground) {
			m.joinRange(i-1, i+1, 0)
			slices.SortStableFunc(m.samples, byGround)
			i--
		}
	}
}

// joinRange replaces some samples by one, with at least the given stride.
func (m *Message) joinRange(from, to int, stride int64) {
	some := m.samples[from:to]
	joined := join(some, max(stride, m.plan.Stride(groundOf(some))), &m.random)
	m.charge(joined.stride)
	m.samples = slices.Replace(m.samples, from, to, joined)
}

// MinBytes is the least size that [Message.Fit] can always reach.
const MinBytes = 48

// Fit merges all the samples and thins the result, if that is needed to bring the encoding
// within maxBytes. The stride is chosen on trial copies, and then drawn afresh: to keep the
// draw that happened to fit would favour those that lose values.
func (m *Message) Fit(maxBytes int) {
	for stride := int64(0); len(m.Append(nil)) > maxBytes; {
		if stride >= multiset.MaxCount {
			m.samples, m.variance = nil, maxVariance
			return
		}
		stride = m.fittingStride(stride+stride/8+1, maxBytes)
		m.joinRange(0, len(m.samples), stride)
	}
}

func (m *Message) fittingStride(stride int64, maxBytes int) int64 {
	for stride < multiset.MaxCount {
		trial := *m
		trial.samples, trial.random = slices.Clone(m.samples), *rand.NewPCG(m.random.Uint64(), 0)
		trial.joinRange(0, len(trial.samples), stride)
		size, tried := len(trial.Append(nil)), trial.samples[0].stride
		if size <= maxBytes {
			return tried
		}
		stride = int64(min(math.Ceil(max(float64(size)/float64(maxBytes), 1.1)*float64(tried)), multiset.MaxCount))
	}
	return multiset.MaxCount
}
