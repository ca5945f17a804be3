// Package coding writes numbers in few bits and reads them back exactly.
//
// A [Writer] and a [Reader] offer the classic integer codes, single numbers, and sorted
// runs as gaps. [Key] maps floats to integers of the same order, so that a summary can work
// on int64 alone and say through a [Domain] how its keys are best written.
//
// Nothing here allocates, beyond growing the slice that the caller passes and a pooled list. A Reader never
// panics on damaged input: it remembers its first error and yields zeros from then on. The
// codes carry no checksum, so damage may also read as other numbers.
package coding

import (
	"encoding/binary"
	"math/bits"
)

// Writer appends bits to a byte slice, lowest bit first. The zero value starts a new slice.
type Writer struct {
	buf     []byte
	pending uint64 // bits not yet in buf
	used    uint   // how many of them, below 64
}

// NewWriter returns a Writer that appends to dst.
func NewWriter(dst []byte) Writer { return Writer{buf: dst} }

// Bytes pads the last byte with zeros and returns the slice. Later writes start a new byte.
func (w *Writer) Bytes() []byte {
	for ; w.used > 0; w.used -= min(w.used, 8) {
		w.buf = append(w.buf, byte(w.pending))
		w.pending >>= 8
	}
	return w.buf
}

// BitLen returns the length so far in bits, including what dst already held.
func (w *Writer) BitLen() int { return 8*len(w.buf) + int(w.used) }

// Bits writes the low n bits of v, for n up to 64.
func (w *Writer) Bits(v uint64, n uint) {
	v &= 1<<n - 1
	w.pending |= v << w.used
	w.used += n
	if w.used >= 64 {
		w.buf = binary.LittleEndian.AppendUint64(w.buf, w.pending)
		w.used -= 64
		w.pending = v >> (n - w.used)
	}
}

// Bool writes one bit.
func (w *Writer) Bool(b bool) { w.Bits(bit(b), 1) }

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Uvarint writes v in groups of seven bits, as encoding/binary does.
func (w *Writer) Uvarint(v uint64) {
	for ; v >= 0x80; v >>= 7 {
		w.Bits(v|0x80, 8)
	}
	w.Bits(v, 8)
}

// Varint writes a signed number as a [Writer.Uvarint] of its [Zigzag].
func (w *Writer) Varint(v int64) { w.Uvarint(Zigzag(v)) }

// Gamma writes v+1 in Elias's gamma code: 0 takes one bit, 1 and 2 take three, 3 to 6 five.
// It suits counts that are usually tiny.
func (w *Writer) Gamma(v uint64) {
	n := magnitude(v)
	if n < 32 {
		w.Bits(((v+1)<<1|1)<<n, 2*n+1)
		return
	}
	w.Bits(0, n)
	w.Bits(1, 1)
	w.Bits(v+1, n)
}

// Delta writes v+1 in Elias's delta code: 0 takes one bit, 1,000 takes 16, and 10⁹ takes 38.
// It suits counts of any size.
func (w *Writer) Delta(v uint64) {
	n := magnitude(v)
	w.Gamma(uint64(n))
	w.Bits(v+1, n)
}

// Below writes one of the numbers from 0 to n−1, all equally likely, in about log₂(n) bits.
func (w *Writer) Below(v, n uint64) {
	width, short := truncation(n)
	if v < short {
		w.Bits(v, width)
		return
	}
	w.Bits((v+short)>>1, width)
	w.Bits((v+short)&1, 1)
}

// truncation returns ⌊log₂(n)⌋, and how many of n numbers need only that many bits.
func truncation(n uint64) (width uint, short uint64) {
	width = magnitude(n - 1)
	return width, 2<<width - n
}

// magnitude returns ⌊log₂(v+1)⌋.
func magnitude(v uint64) uint {
	if v+1 == 0 {
		return 64
	}
	return uint(bits.Len64(v+1)) - 1
}

// riceEscape is the quotient from which a Rice code stops counting in unary.
const riceEscape = 12

// Rice writes v in the Golomb-Rice code with parameter k, below 64. It suits geometric
// values with a mean near 2^k. An outlier costs about its own length, not its quotient.
func (w *Writer) Rice(v uint64, k uint) {
	q := v >> (k & 63)
	if q < riceEscape && k <= 64-riceEscape {
		w.Bits((v<<1|1)<<q, uint(q)+1+k)
		return
	}
	if q < riceEscape {
		w.Bits(1<<q, uint(q)+1)
	} else {
		w.Bits(0, riceEscape)
		w.Delta(q - riceEscape)
	}
	w.Bits(v, k)
}

// longLength marks, in the five bits of a length, that six more bits hold it.
const longLength = 31

// Uint writes v as its length and its digits: four bits more than v has, up to 2³⁰.
// It suits measurements, which are seldom tiny.
func (w *Writer) Uint(v uint64) {
	n := uint(bits.Len64(v))
	w.Bits(uint64(min(n, longLength)), 5)
	if n >= longLength {
		w.Bits(uint64(n-longLength), 6)
	}
	if n > 0 {
		w.Bits(v, n-1)
	}
}

// Int writes a signed number as a [Writer.Uint] of its [Zigzag].
func (w *Writer) Int(v int64) { w.Uint(Zigzag(v)) }

// Zigzag maps 0, −1, 1, −2, … to 0, 1, 2, 3, ….
func Zigzag(v int64) uint64 { return uint64(v<<1) ^ uint64(v>>63) }

// Unzigzag inverts [Zigzag].
func Unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }
