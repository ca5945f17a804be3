package histogram

import (
	"math"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// Range is equal buckets between two finite keys. Readings beyond them count in the end buckets.
type Range struct {
	Low, High int64
	Buckets   int
}

// EquiWidth counts readings in buckets of equal width. Histograms that are merged need the
// same [Range]. Infinities and NaN are counted apart.
type EquiWidth struct {
	domain    coding.Domain
	span      Range
	halvings  uint // how often Fit has joined neighbouring buckets
	pending   multiset.Log
	counts    multiset.Set // by the number of the bucket
	finite    rank.Extent
	nonFinite multiset.Set
}

// NewEquiWidth returns an empty histogram.
func NewEquiWidth(domain coding.Domain, span Range) *EquiWidth {
	span.Buckets = min(max(span.Buckets, 1), 1<<maxHalvings)
	return &EquiWidth{domain: domain, span: span}
}

const maxHalvings = 30

// bucketOf returns the number of a finite key's bucket. It never falls as the key rises.
func (h *EquiWidth) bucketOf(key int64) int64 {
	last := int64(h.span.Buckets - 1)
	if key <= h.span.Low {
		return 0
	}
	if key >= h.span.High {
		return last >> h.halvings
	}
	offset, width := float64(uint64(key-h.span.Low)), float64(uint64(h.span.High-h.span.Low))
	if h.domain == coding.Floats {
		low := coding.FromKey(h.span.Low) / 2 // in halves, so that no difference overflows
		offset, width = coding.FromKey(key)/2-low, coding.FromKey(h.span.High)/2-low
	}
	if !(offset < width) {
		return last >> h.halvings
	}
	return min(int64(offset/width*float64(h.span.Buckets)), last) >> h.halvings
}

func (h *EquiWidth) isFinite(key int64) bool {
	return math.Abs(h.domain.Number(key)) <= math.MaxFloat64
}

// Add counts one reading.
func (h *EquiWidth) Add(key int64) {
	if !h.isFinite(key) {
		h.nonFinite.Merge(multiset.Set{Keys: []int64{key}, Counts: []uint64{1}})
		return
	}
	h.finite.Add(key)
	h.pending.Add(h.bucketOf(key))
}

func (h *EquiWidth) flush() { h.counts.Merge(h.pending.Take()) }

// Merge adds the readings of other, and uses it up.
func (h *EquiWidth) Merge(other *EquiWidth) {
	for h.halvings < other.halvings {
		h.halve()
	}
	for other.halvings < h.halvings {
		other.halve()
	}
	other.flush()
	h.counts.Merge(other.counts)
	h.finite.Merge(other.finite)
	h.nonFinite.Merge(other.nonFinite)
}

func (h *EquiWidth) halve() {
	h.flush()
	var joined multiset.Set
	for i, bucket := range h.counts.Keys {
		joined.Push(bucket/2, h.counts.Counts[i])
	}
	h.counts = joined
	h.halvings++
}

// Fit joins neighbouring buckets until the encoding is within maxBytes.
func (h *EquiWidth) Fit(maxBytes int) {
	for len(h.Append(nil)) > maxBytes && h.counts.Len() > 1 {
		h.halve()
	}
}

// Count returns the number of readings.
func (h *EquiWidth) Count() int64 { return h.finite.Count + int64(h.nonFinite.Total()) }

// Finite returns the extent of the finite readings, from which to choose a [Range].
func (h *EquiWidth) Finite() rank.Extent { return h.finite }

// SizeBytes returns about how much memory the histogram holds.
func (h *EquiWidth) SizeBytes() int { return h.pending.SizeBytes() + h.counts.SizeBytes() }

// firstKey returns the least key, among those of the readings' extent, whose bucket is at least
// the given one. There must be one.
func (h *EquiWidth) firstKey(bucket int64) int64 {
	low, high := h.finite.Min, h.finite.Max
	for low < high {
		if middle := low + int64(uint64(high-low)/2); h.bucketOf(middle) >= bucket {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

// Table returns what the histogram knows of ranks.
func (h *EquiWidth) Table() rank.Table {
	h.flush()
	var buckets []rank.Bucket
	for i, bucket := range h.counts.Keys {
		b := rank.Bucket{Low: h.firstKey(bucket), High: h.finite.Max, Count: int64(h.counts.Counts[i])}
		if h.bucketOf(b.High) > bucket {
			b.High = max(h.firstKey(bucket+1)-1, b.Low)
		}
		buckets = append(buckets, b)
	}
	for i, key := range h.nonFinite.Keys {
		b := rank.Bucket{Low: key, High: key, Count: int64(h.nonFinite.Counts[i])}
		if key < 0 {
			buckets = append([]rank.Bucket{b}, buckets...)
		} else {
			buckets = append(buckets, b)
		}
	}
	return tableOf(h.domain, buckets, 0).PinEnds()
}

var nonFiniteKeys = [...]int64{coding.Key(math.Inf(-1)), coding.Key(math.Inf(1)), coding.NaNKey}

// Append appends the histogram to dst. The encoding marks its own end, and omits the domain
// and the range.
func (h *EquiWidth) Append(dst []byte) []byte {
	h.flush()
	w := coding.NewWriter(dst)
	multiset.WriteExtent(&w, h.domain, h.finite)
	w.Gamma(uint64(h.halvings))
	if h.spansBuckets() {
		h.counts.Write(&w, coding.Integers)
	}
	if w.Bool(h.nonFinite.Len() > 0); h.nonFinite.Len() > 0 {
		for _, key := range nonFiniteKeys {
			w.Delta(h.nonFinite.CountOf(key))
		}
	}
	return w.Bytes()
}

// spansBuckets reports whether the extent leaves open which buckets the readings are in.
func (h *EquiWidth) spansBuckets() bool { return h.bucketOf(h.finite.Min) < h.bucketOf(h.finite.Max) }

// Decode fills an empty histogram from the front of src, and returns the bytes after it.
// After an error the histogram is still empty.
func (h *EquiWidth) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	read := *h
	read.finite = multiset.ReadExtent(&r, h.domain)
	read.halvings = uint(r.AtMost(r.Gamma(), maxHalvings))
	first, last := read.bucketOf(read.finite.Min), read.bucketOf(read.finite.Max)
	if read.spansBuckets() {
		read.counts = multiset.Read(&r, coding.Integers)
	} else if read.finite.Count > 0 {
		read.counts.Push(first, uint64(read.finite.Count))
	}
	agrees := read.counts.Extent() == rank.Extent{Count: read.finite.Count, Min: first, Max: last}
	if read.finite.Count > 0 && (!agrees || !h.isFinite(read.finite.Min) || !h.isFinite(read.finite.Max)) {
		r.Fail(coding.ErrCorrupt)
	}
	if r.Bool() {
		for _, key := range nonFiniteKeys {
			if count := r.AtMost(r.Delta(), multiset.MaxCount); count > 0 {
				read.nonFinite.Push(key, count)
			}
		}
		if h.domain != coding.Floats {
			r.Fail(coding.ErrCorrupt)
		}
	}
	if rest, err = r.Rest(); err == nil {
		*h = read
	}
	return rest, err
}
