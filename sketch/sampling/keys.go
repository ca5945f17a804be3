package sampling

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// writeKeys writes the samples' keys as sorted runs. Small samples share one where that is shorter:
// it saves starting a run for each, but a repeated key then costs the bits that name its sample.
func (m *Message) writeKeys(w *coding.Writer) {
	small, large := m.bySize()
	if len(small) > 1 {
		var asOne, asMany coding.Writer
		writeRun(&asOne, m.plan.Domain, small)
		writeRuns(&asMany, m.plan.Domain, small)
		shared := asOne.BitLen() < asMany.BitLen()
		if w.Bool(shared); shared {
			writeRun(w, m.plan.Domain, small)
			small = nil
		}
	}
	writeRuns(w, m.plan.Domain, append(small, large...))
}

func (m *Message) readKeys(r *coding.Reader) {
	small, large := m.bySize()
	if len(small) > 1 && r.Bool() {
		readRun(r, m.plan.Domain, small, m.extent)
		small = nil
	}
	for _, s := range append(small, large...) {
		readRun(r, m.plan.Domain, []*sample{s}, m.extent)
	}
}

func (m *Message) bySize() (small, large []*sample) {
	for i := range m.samples {
		if s := &m.samples[i]; s.stride == m.plan.Stride(0) {
			small = append(small, s)
		} else {
			large = append(large, s)
		}
	}
	return small, large
}

func writeRuns(w *coding.Writer, d coding.Domain, samples []*sample) {
	for i := range samples {
		writeRun(w, d, samples[i:i+1])
	}
}

// writeRun writes the keys of some samples as one sorted run, and then which sample each is from.
func writeRun(w *coding.Writer, d coding.Domain, samples []*sample) {
	type owned struct {
		key   int64
		owner uint64
	}
	var all []owned
	for i, s := range samples {
		for _, v := range s.values {
			all = append(all, owned{v.key, uint64(i)})
		}
	}
	slices.SortFunc(all, func(a, b owned) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.owner, b.owner)) })
	keys := make([]int64, len(all))
	for i, o := range all {
		keys[i] = o.key
	}
	w.Delta(uint64(len(keys)))
	w.Sorted(d, keys)
	for _, o := range all {
		w.Below(o.owner, uint64(len(samples)))
	}
}

func readRun(r *coding.Reader, d coding.Domain, samples []*sample, extent rank.Extent) {
	for _, key := range multiset.ReadKeys(r, d, r.Delta(), extent) {
		s := samples[r.Below(uint64(len(samples)))]
		s.values = append(s.values, value{key, int64(len(s.values))})
		r.AtMost(uint64(len(s.values)), uint64(s.ground))
	}
}
