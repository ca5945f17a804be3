package histogram

import (
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// MinMemory is the fewest values that an [EquiDepth] can work in.
const MinMemory = 6

// EquiDepth keeps buckets of about equal counts. Half its memory holds the buckets, at three
// values each, and half holds new readings. When that half is full, or two histograms meet,
// it cuts new buckets on the assumption that the old ones were evenly filled.
type EquiDepth struct {
	domain  coding.Domain
	memory  int
	buffer  []int64
	buckets []rank.Bucket // rising and disjoint
	doubt   int64         // how far the running counts of the buckets may be off
}

// NewEquiDepth returns an empty histogram that keeps at most the given number of values, or
// [MinMemory] if that is more.
func NewEquiDepth(domain coding.Domain, memory int) *EquiDepth {
	return &EquiDepth{domain: domain, memory: max(memory, MinMemory)}
}

// Add counts one reading.
func (h *EquiDepth) Add(key int64) {
	if h.buffer = append(h.buffer, key); len(h.buffer) > h.memory/2 {
		h.recut(nil, h.memory/6)
	}
}

// Merge adds the readings of other, and uses it up.
func (h *EquiDepth) Merge(other *EquiDepth) {
	h.buffer = append(h.buffer, other.buffer...)
	h.doubt += other.doubt
	if len(h.buckets) == 0 {
		h.buckets, other.buckets = other.buckets, nil
	}
	if len(other.buckets) > 0 || len(h.buffer) > h.memory/2 {
		h.recut(other.buckets, h.memory/6)
	}
}

// Fit cuts fewer buckets until the encoding is within maxBytes.
func (h *EquiDepth) Fit(maxBytes int) {
	buckets := h.memory / 6
	for size := len(h.Append(nil)); size > maxBytes && buckets > 0; size = len(h.Append(nil)) {
		if len(h.buffer) == 0 {
			buckets = min(len(h.buckets)*maxBytes/size, len(h.buckets)-1)
		}
		h.recut(nil, max(buckets, 1))
	}
}

// recut turns the buffer, the buckets and those of another histogram into at most n buckets.
func (h *EquiDepth) recut(others []rank.Bucket, n int) {
	points := multiset.Of(h.buffer)
	points.Merge(h.dissolve(h.buckets))
	points.Merge(h.dissolve(others))
	h.buffer, h.buckets = nil, nil
	left := int64(points.Total())
	var open rank.Extent
	for i, key := range points.Keys {
		open.Merge(rank.Extent{Count: int64(points.Counts[i]), Min: key, Max: key})
		if toCut := n - len(h.buckets); open.Count >= left/int64(toCut) || points.Len()-i <= toCut {
			h.buckets = append(h.buckets, rank.Bucket{Low: open.Min, High: open.Max, Count: open.Count})
			left, open = left-open.Count, rank.Extent{}
		}
	}
	h.doubt = min(h.doubt, h.Count())
}

// dissolve spreads buckets into points. A rank may then be off by all that one bucket held.
func (h *EquiDepth) dissolve(buckets []rank.Bucket) (points multiset.Set) {
	var heaviest int64
	for _, b := range buckets {
		for key, weight := range spread(h.domain, b) {
			points.Push(key, uint64(weight))
		}
		if b.Low < b.High {
			heaviest = max(heaviest, b.Count)
		}
	}
	h.doubt += heaviest
	return points
}

// Count returns the number of readings.
func (h *EquiDepth) Count() int64 {
	count := int64(len(h.buffer))
	for _, b := range h.buckets {
		count += b.Count
	}
	return count
}

// SizeBytes returns about how much memory the histogram holds.
func (h *EquiDepth) SizeBytes() int { return 8*len(h.buffer) + 24*len(h.buckets) }

// Table returns what the histogram knows of ranks.
func (h *EquiDepth) Table() rank.Table {
	buffered := multiset.Of(slices.Clone(h.buffer))
	return rank.Sum(tableOf(h.domain, h.buckets, h.doubt), buffered.Table()).PinEnds()
}

// Append appends the histogram to dst. The encoding marks its own end, and omits the domain
// and the memory.
func (h *EquiDepth) Append(dst []byte) []byte {
	w := coding.NewWriter(dst)
	multiset.Sort(h.buffer)
	w.Gamma(uint64(len(h.buffer)))
	w.Sorted(h.domain, h.buffer)
	if w.Gamma(uint64(len(h.buckets))); len(h.buckets) == 0 {
		return w.Bytes()
	}
	var edges []int64
	var counts []uint64
	for _, b := range h.buckets {
		edges, counts = append(edges, b.Low, b.High), append(counts, uint64(b.Count))
	}
	w.Sorted(h.domain, edges)
	w.Counts(counts)
	w.Delta(uint64(h.doubt))
	return w.Bytes()
}

// Decode fills an empty histogram from the front of src, and returns the bytes after it.
// After an error the histogram is still empty.
func (h *EquiDepth) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	read := *h
	read.buffer = r.Sorted(h.domain, nil, r.Gamma())
	edges := r.Sorted(h.domain, nil, 2*uint64(r.Count(r.Gamma(), 2)))
	for i, count := range r.Counts(nil, len(edges)/2) {
		b := rank.Bucket{Low: edges[2*i], High: edges[2*i+1], Count: int64(count)}
		if i > 0 && b.Low == edges[2*i-1] || b.Low < b.High && count < 2 {
			r.Fail(coding.ErrCorrupt)
		}
		read.buckets = append(read.buckets, b)
	}
	if count := r.AtMost(uint64(read.Count()), multiset.MaxCount); len(edges) > 0 {
		read.doubt = int64(r.AtMost(r.Delta(), count))
	}
	if rest, err = r.Rest(); err == nil {
		*h = read
	}
	return rest, err
}
