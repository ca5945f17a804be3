package fm

import (
	"math"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/keyed"
)

// A Radix is a summation sketch with one Sketch for each digit of the values. It is as
// accurate as a Sketch, and inserts large values faster, but takes that many times the room.
type Radix struct {
	digitBits int
	digits    []*Sketch
}

// NewRadix returns an empty sketch in radix 2^digitBits, for digitBits from 1 to 64.
func NewRadix(bitmaps, digitBits int, seed uint64) *Radix {
	x := &Radix{digitBits: min(max(digitBits, 1), 64)}
	for shift := 0; shift < 64; shift += x.digitBits {
		x.digits = append(x.digits, New(bitmaps, keyed.Hash(seed, uint64(shift))))
	}
	return x
}

// InsertSum adds value for key, unless the sketch has it already.
func (x *Radix) InsertSum(key, value uint64) {
	for _, digit := range x.digits {
		digit.InsertSum(key, value&(1<<x.digitBits-1))
		value >>= x.digitBits
	}
}

// Merge adds the items of other, which must have the same radix.
func (x *Radix) Merge(other *Radix) {
	for i, digit := range x.digits {
		digit.Merge(other.digits[i])
	}
}

// Estimate returns the sum.
func (x *Radix) Estimate() float64 {
	var sum float64
	for i, digit := range x.digits {
		sum += math.Ldexp(digit.Estimate(), i*x.digitBits)
	}
	return sum
}

// Write writes the sketch in a form that marks its own end. An unused digit takes one bit.
func (x *Radix) Write(w *coding.Writer) {
	for _, digit := range x.digits {
		digit.Write(w)
	}
}

// Read replaces the sketch with one that Write wrote, or makes r fail.
func (x *Radix) Read(r *coding.Reader) {
	for _, digit := range x.digits {
		digit.Read(r)
	}
}
