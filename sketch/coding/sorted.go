package coding

import (
	"math"
	"math/bits"
	"slices"
)

// Sorted writes keys, which must not fall, as the first and the gaps after it. It does not
// write how many there are. Floats go at their decimal scale, and gaps in units of their
// greatest common divisor, so timestamps on the half minute cost no more than small integers.
// A repeat costs about one bit; for long repeats see [Writer.Tally].
func (w *Writer) Sorted(d Domain, keys []int64) {
	if len(keys) == 0 {
		return
	}
	scale := d.ScaleOf(keys)
	previous := scale.Index(keys[0])
	w.Scale(d, scale)
	w.Int(previous)
	layout := layoutOf(scale, keys)
	if len(keys) >= minLayoutKeys {
		w.Delta(layout.unit - 1)
		w.Bool(layout.flagRepeats)
	}
	var gaps Series
	for _, key := range keys[1:] {
		index := scale.Index(key)
		gap := uint64(index - previous)
		previous = index
		if layout.unit > 1 {
			gap /= layout.unit
		}
		if layout.flagRepeats {
			if w.Bool(gap == 0); gap == 0 {
				continue
			}
			gap--
		}
		w.Next(&gaps, gap)
	}
}

// Sorted reads n keys and appends them to dst. It fails, without allocating, if the input is
// too short to hold that many. The keys that it returns never fall.
func (r *Reader) Sorted(d Domain, dst []int64, n uint64) []int64 {
	count := r.Count(n, 1)
	if count == 0 {
		return dst
	}
	scale := r.Scale(d)
	index := r.Int()
	layout := gapLayout{unit: 1}
	if count >= minLayoutKeys {
		layout = gapLayout{unit: r.Delta() + 1, flagRepeats: r.Bool()}
	}
	out := append(slices.Grow(dst, count), r.keyAt(d, scale, index))
	var gaps Series
	for i := 1; i < count && r.err == nil; i++ {
		var gap uint64
		if !layout.flagRepeats {
			gap = r.Next(&gaps)
		} else if !r.Bool() {
			gap = r.Next(&gaps) + 1
		}
		overflow, gap := bits.Mul64(gap, layout.unit)
		if overflow != 0 || gap > uint64(math.MaxInt64-index) {
			r.Fail(ErrCorrupt)
		}
		index += int64(gap)
		out = append(out, r.keyAt(d, scale, index))
	}
	if r.err != nil {
		return dst
	}
	return out
}

// minLayoutKeys is the shortest run for which a gapLayout is worth its bits.
const minLayoutKeys = 3

// gapLayout is how the gaps of one run are written.
type gapLayout struct {
	unit        uint64 // divides every gap
	flagRepeats bool   // one bit before each gap says whether it is zero
}

func layoutOf(scale Scale, keys []int64) gapLayout {
	if len(keys) < minLayoutKeys {
		return gapLayout{unit: 1}
	}
	var unit uint64
	repeats := 0
	for i := 1; i < len(keys); i++ {
		if keys[i] == keys[i-1] {
			repeats++
		} else if unit != 1 {
			unit = gcd(uint64(scale.Index(keys[i])-scale.Index(keys[i-1])), unit)
		}
	}
	unit = max(unit, 1)
	if repeats == 0 {
		return gapLayout{unit: unit}
	}
	span := uint64(scale.Index(keys[len(keys)-1])-scale.Index(keys[0])) / unit
	bitsPerGap := bits.Len64(span / uint64(len(keys)))
	return gapLayout{unit: unit, flagRepeats: repeats*bitsPerGap > len(keys)}
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
