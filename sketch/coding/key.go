package coding

import "math"

// NaNKey is the key of every NaN. It follows the key of +Inf, as NaN does in PostgreSQL.
const NaNKey int64 = 0x7ff0000000000001

// minFloatKey is the key of −Inf.
const minFloatKey = 1 - NaNKey

// Key maps a float to an integer of the same order. Both zeros map to 0, and NaN comes last.
func Key(f float64) int64 {
	if math.IsNaN(f) {
		return NaNKey
	}
	key := int64(math.Float64bits(f))
	if key < 0 {
		return -(key & math.MaxInt64)
	}
	return key
}

// FromKey inverts [Key]. Integers beyond the keys of floats give −Inf and NaN.
func FromKey(key int64) float64 {
	switch {
	case key >= NaNKey:
		return math.NaN()
	case key < 0:
		return -math.Float64frombits(uint64(-max(key, minFloatKey)))
	}
	return math.Float64frombits(uint64(key))
}

// Domain says what int64 keys stand for, and so how they are written most briefly.
type Domain uint8

const (
	// Integers are keys that stand for themselves.
	Integers Domain = iota
	// Floats are keys made by [Key].
	Floats
)

// Number returns the number that a key stands for, to the precision of a float.
func (d Domain) Number(key int64) float64 {
	if d == Floats {
		return FromKey(key)
	}
	return float64(key)
}

// Holds reports whether key stands for anything in the domain.
func (d Domain) Holds(key int64) bool {
	return d != Floats || minFloatKey <= key && key <= NaNKey
}
