package sampling

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
)

// Append appends the message to dst. The encoding marks its own end, and omits the [Plan].
func (m *Message) Append(dst []byte) []byte {
	m.flush()
	w := coding.NewWriter(dst)
	single := m.extent.Count == 1 && m.plan.Stride(1) == 1
	if w.Bool(single); single {
		w.Key(m.plan.Domain, m.extent.Min)
		return w.Bytes()
	}
	multiset.WriteExtent(&w, m.plan.Domain, m.extent)
	w.Delta(uint64(m.parts))
	w.Delta(uint64(m.variance))
	w.Gamma(uint64(len(m.samples)))
	var grounds coding.Series
	before := m.extent.Count / max(m.parts, 1)
	for _, s := range m.samples {
		w.Next(&grounds, coding.Zigzag(s.ground-before))
		before = s.ground
		w.Delta(uint64(s.stride - m.plan.Stride(s.ground)))
	}
	m.writeKeys(&w)
	for _, s := range m.samples {
		s.writeRanks(&w)
	}
	return w.Bytes()
}

// writeRanks writes the ranks as gaps, whose mean is the stride.
func (s *sample) writeRanks(w *coding.Writer) {
	if s.stride == 1 {
		return // the ranks are 0, 1, 2, …
	}
	rising := slices.IsSortedFunc(s.values, func(a, b value) int { return cmp.Compare(a.rank, b.rank) })
	w.Bool(rising)
	var before int64
	for _, v := range s.values {
		gap := (v.rank - before) / s.grain()
		if w.Rice(uint64(max(gap, -gap)), gapBits); !rising && gap != 0 {
			w.Bool(gap < 0)
		}
		before = v.rank
	}
}

// gapBits is the Rice parameter for gaps between ranks, which average two to five grains.
const gapBits = 1

// maxRank leaves estimates room to overshoot, and sums of many of them room not to overflow.
const maxRank = 16 * multiset.MaxCount

func (s *sample) readRanks(r *coding.Reader) {
	if s.stride == 1 {
		return
	}
	rising := r.Bool()
	var before int64
	for i := range s.values {
		gap := int64(r.AtMost(r.Rice(gapBits), uint64(maxRank/s.grain()))) * s.grain()
		if !rising && gap != 0 && r.Bool() {
			gap = -gap
		}
		before = int64(r.AtMost(uint64(before+gap), maxRank))
		s.values[i].rank = before
	}
}

// Decode fills an empty message from the front of src, and returns the bytes after it.
// After an error the message is still empty.
func (m *Message) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	read := *m
	if r.Bool() {
		read.Add(r.Key(m.plan.Domain))
		read.flush()
	} else {
		read.readSamples(&r)
	}
	if rest, err = r.Rest(); err == nil {
		*m = read
	}
	return rest, err
}

func (m *Message) readSamples(r *coding.Reader) {
	m.extent = multiset.ReadExtent(r, m.plan.Domain)
	left := uint64(m.extent.Count)
	m.parts = int64(r.AtMost(r.Delta(), left))
	m.variance = int64(r.AtMost(r.Delta(), maxVariance))
	var grounds coding.Series
	before := m.extent.Count / max(m.parts, 1)
	for i := r.Count(r.Gamma(), 2); i > 0 && r.Err() == nil; i-- {
		s := sample{ground: int64(r.AtMost(uint64(before+coding.Unzigzag(r.Next(&grounds))), left))}
		before, left = s.ground, left-uint64(s.ground)
		s.stride = m.plan.Stride(s.ground) + int64(r.AtMost(r.Delta(), multiset.MaxCount))
		m.samples = append(m.samples, s)
	}
	m.readKeys(r)
	for i := range m.samples {
		m.samples[i].readRanks(r)
	}
}
