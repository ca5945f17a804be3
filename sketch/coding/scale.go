package coding

import "math"

// Scale maps keys to smaller integers of the same order, without loss. At two decimals, the
// key of 18.61 has the index 1861. The zero Scale maps every key to itself.
type Scale struct {
	code uint8 // 0 for the identity, else one more than the number of decimals
}

const (
	// MaxDecimals is the most decimal places that a Scale keeps.
	MaxDecimals = 15
	// maxIndex keeps a float times a power of ten close enough to its index to round to it.
	maxIndex = 1 << 50
)

var powersOfTen = [MaxDecimals + 1]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
}

// Decimal returns the fewest decimal places that write f exactly, and f's digits at that
// scale: 1861 and 2 for 18.61. It reports false if f needs more than 15 digits or so.
func Decimal(f float64) (digits int64, decimals int, ok bool) { return decimalFrom(f, 0) }

func decimalFrom(f float64, decimals int) (int64, int, bool) {
	for ; decimals <= MaxDecimals; decimals++ {
		digits := math.RoundToEven(f * powersOfTen[decimals])
		if !(math.Abs(digits) < maxIndex) {
			break
		}
		if digits/powersOfTen[decimals] == f {
			return int64(digits), decimals, true
		}
	}
	return 0, 0, false
}

// ScaleOf returns the coarsest Scale that holds all the keys, in any order.
func (d Domain) ScaleOf(keys []int64) Scale {
	if d != Floats {
		return Scale{}
	}
	decimals, largest := 0, int64(0)
	for _, key := range keys {
		var ok bool
		if _, decimals, ok = decimalFrom(FromKey(key), decimals); !ok {
			return Scale{}
		}
		largest = max(largest, key, -key)
	}
	if FromKey(largest)*powersOfTen[decimals] >= maxIndex {
		return Scale{}
	}
	return Scale{code: uint8(decimals + 1)}
}

// Index returns the small integer for one of the keys that the Scale was made for.
func (s Scale) Index(key int64) int64 {
	if s.code == 0 {
		return key
	}
	return int64(math.RoundToEven(FromKey(key) * powersOfTen[s.code-1]))
}

// Key inverts [Scale.Index].
func (s Scale) Key(index int64) int64 {
	if s.code == 0 {
		return index
	}
	return Key(float64(index) / powersOfTen[s.code-1])
}

// Scale writes a Scale of the domain: nothing for integers, and two bits for up to two decimals.
func (w *Writer) Scale(d Domain, s Scale) {
	if d != Floats {
		return
	}
	switch {
	case s.code == 0:
		w.Bits(3, 2)
		w.Gamma(0)
	case s.code <= 3:
		w.Bits(uint64(s.code-1), 2)
	default:
		w.Bits(3, 2)
		w.Gamma(uint64(s.code - 3))
	}
}

// Scale reads a Scale of the domain.
func (r *Reader) Scale(d Domain) Scale {
	if d != Floats {
		return Scale{}
	}
	if decimals := r.Bits(2); decimals < 3 {
		return Scale{code: uint8(decimals + 1)}
	}
	if more := r.AtMost(r.Gamma(), MaxDecimals-2); more > 0 {
		return Scale{code: uint8(more + 3)}
	}
	return Scale{}
}

// keyAt returns the key of an index that was read, and fails if no writer has such an index.
func (r *Reader) keyAt(d Domain, s Scale, index int64) int64 {
	key := s.Key(index)
	if !d.Holds(key) || s.code != 0 && (index <= -maxIndex || index >= maxIndex) {
		r.Fail(ErrCorrupt)
		return 0
	}
	return key
}
