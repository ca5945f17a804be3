package halving

import (
	"math"
	"math/bits"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
)

// Append appends the sketch to dst. The encoding marks its own end, and omits the [Config].
func (s *Sketch) Append(dst []byte) []byte {
	w := coding.NewWriter(dst)
	exact := s.Exact()
	if w.Bool(exact); exact {
		s.items.Write(&w, s.config.Domain)
		return w.Bytes()
	}
	w.Bool(s.snapped)
	w.Uint(uint64(s.extent.Count))
	writeVariance(&w, s.variance)
	s.items.WriteWithin(&w, s.config.Domain, s.extent)
	return w.Bytes()
}

// Decode fills an empty sketch from the front of src, and returns the bytes after it.
// After an error the sketch is still empty.
func (s *Sketch) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	read := *s
	if r.Bool() {
		read.items.Read(&r, s.config.Domain)
		read.extent = read.items.Extent()
	} else {
		read.snapped = r.Bool()
		read.extent.Count = int64(r.AtMost(r.Uint(), multiset.MaxCount))
		read.variance = readVariance(&r)
		read.extent.Min, read.extent.Max = read.items.ReadWithin(&r, s.config.Domain)
		if read.extent.Count == 0 || read.Exact() {
			r.Fail(coding.ErrCorrupt)
		}
	}
	if rest, err = r.Rest(); err == nil {
		*s = read
	}
	return rest, err
}

// writeVariance writes a whole number, which may exceed 64 bits, as digits times a power of four.
func writeVariance(w *coding.Writer, variance float64) {
	_, length := math.Frexp(variance)
	power := max(length-52, 0) / 2
	digits := uint64(math.Ldexp(variance, -2*power))
	if digits > 0 {
		zeros := bits.TrailingZeros64(digits) / 2
		digits, power = digits>>(2*zeros), power+zeros
	}
	w.Rice(uint64(power), 2)
	w.Delta(digits)
}

func readVariance(r *coding.Reader) float64 {
	power := r.AtMost(r.Rice(2), 64)
	return math.Ldexp(float64(r.AtMost(r.Delta(), 1<<53)), 2*int(power))
}
