package fm

import (
	"math"
	"math/bits"

	"github.com/rootward/rootward/sketch/keyed"
)

// minPart is the fewest items that are given to every bitmap alike. Fewer are inserted one by
// one, which is as fast, and avoids the bias that a perfectly even spread of few items has.
const minPart = 128

// InsertSum adds value for key, unless the sketch has it already. It sets the bits as if
// value different items were inserted, in O(m·log²(value/m)) steps of integer arithmetic.
// A key must have the same value wherever it is inserted.
func (s *Sketch) InsertSum(key, value uint64) { s.insertShifted(key, value, 0) }

// InsertFloat is InsertSum for any positive, finite value; it ignores others. It inserts the
// leading bits of the value at the level that its exponent gives, which may be below zero.
// The fractions that it keeps are lost in a sketch that InsertSum has added to.
func (s *Sketch) InsertFloat(key uint64, value float64) {
	if !(value > 0) || math.IsInf(value, 1) {
		return
	}
	// With minPart items or more to a bitmap, the levels below them are as good as certain.
	digits := 1 + bits.Len(uint(minPart*s.spread))
	fraction, exponent := math.Frexp(value)
	s.insertShifted(key, uint64(math.Round(math.Ldexp(fraction, digits))), exponent-digits)
}

// insertShifted adds value·2^shift. Every bitmap gets an equal part, so that one large value
// cannot unbalance them, and the remainder is spread item by item.
func (s *Sketch) insertShifted(key, value uint64, shift int) {
	if value == 0 {
		return
	}
	part, remainder := value/uint64(s.spread), value%uint64(s.spread)
	if part < minPart {
		part, remainder = 0, value
	}
	prefix := certainLevels(part)
	s.setBelow(shift + prefix)

	draws := keyed.NewStream(s.seed, key)
	for range remainder {
		s.flip(draws.Below(s.spread), shift, &draws)
	}
	if part == 0 {
		return
	}
	for bitmap := range s.bitmaps {
		for range binomial(part, prefix, &draws) {
			s.flip(bitmap, shift+prefix, &draws)
		}
	}
}

// certainLevels returns how many levels n items all but surely set: log₂ n − 2·log₂ log₂ n.
func certainLevels(n uint64) int {
	logN := uint64(bits.Len64(n))
	if logN == 0 {
		return 0
	}
	return max(bits.Len64(n/(logN*logN))-1, 0)
}
