package coding

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

var (
	// ErrTruncated reports that the bytes end in the middle of a value.
	ErrTruncated = errors.New("encoded data ends early")
	// ErrCorrupt reports bytes that no writer produces.
	ErrCorrupt = errors.New("encoded data is damaged")
)

// Reader reads what a [Writer] wrote; each method inverts the Writer's of the same name.
// After the first error every read yields zero, so a caller may check [Reader.Err] once at
// the end, provided that its loops are bounded by [Reader.Count].
type Reader struct {
	src []byte
	pos uint // in bits
	// ending is the last eight bytes or fewer of src, which start at the bit endingPos.
	ending    uint64
	endingPos uint
	err       error
}

// NewReader returns a Reader of src.
func NewReader(src []byte) Reader {
	if start := len(src) - 8; start >= 0 {
		return Reader{src: src, ending: binary.LittleEndian.Uint64(src[start:]), endingPos: 8 * uint(start)}
	}
	r := Reader{src: src}
	for i, b := range src {
		r.ending |= uint64(b) << (8 * i & 63)
	}
	return r
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Fail records err unless an error came before it. Decoders call it for values out of range.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.src, r.pos, r.ending, r.endingPos = nil, 0, 0, 0
}

// BitsLeft returns how many bits are unread.
func (r *Reader) BitsLeft() int { return 8*len(r.src) - int(r.pos) }

// Rest skips the padding of the current byte and returns the bytes after it, with the first
// error. Padding that is not zero is an error.
func (r *Reader) Rest() ([]byte, error) {
	if r.Bits(-r.pos%8) != 0 {
		r.Fail(ErrCorrupt)
	}
	return r.src[r.pos/8:], r.err
}

// Close returns the first error, or [ErrCorrupt] if anything but padding is unread.
func (r *Reader) Close() error {
	if rest, _ := r.Rest(); len(rest) > 0 {
		r.Fail(ErrCorrupt)
	}
	return r.err
}

// peekBits is how many bits peek is sure to see.
const peekBits = 56

// peek returns the next bits without consuming them, and zeros past the end.
func (r *Reader) peek() uint64 {
	if r.pos < r.endingPos {
		return binary.LittleEndian.Uint64(r.src[r.pos/8:]) >> (r.pos % 8)
	}
	return r.ending >> (r.pos - r.endingPos)
}

// Bits reads n bits, for n up to 64.
func (r *Reader) Bits(n uint) uint64 {
	if int(n) > r.BitsLeft() {
		r.Fail(ErrTruncated)
		return 0
	}
	var low uint64
	var shift uint
	if n > peekBits {
		low, shift = r.peek()&(1<<32-1), 32
		r.pos += 32
		n -= 32
	}
	v := r.peek() & (1<<n - 1)
	r.pos += n
	return low | v<<shift
}

// Bool reads one bit.
func (r *Reader) Bool() bool {
	i := r.pos / 8
	if i >= uint(len(r.src)) {
		r.Fail(ErrTruncated)
		return false
	}
	r.pos++
	return r.src[i]>>((r.pos-1)%8)&1 == 1
}

// Uvarint reads a number in groups of seven bits.
func (r *Reader) Uvarint() uint64 {
	var v uint64
	for shift := uint(0); ; shift += 7 {
		b := r.Bits(8)
		if shift == 63 && b > 1 {
			r.Fail(ErrCorrupt)
		}
		if r.err != nil {
			return 0
		}
		v |= (b & 0x7f) << shift
		if b < 0x80 {
			return v
		}
	}
}

// Varint reads a signed number in groups of seven bits.
func (r *Reader) Varint() int64 { return Unzigzag(r.Uvarint()) }

// Gamma reads Elias's gamma code.
func (r *Reader) Gamma() uint64 {
	window := r.peek()
	n := uint(min(bits.TrailingZeros64(window), peekBits))
	if size := 2*n + 1; size <= peekBits && int(size) <= r.BitsLeft() {
		r.pos += size
		return 1<<n - 1 + window>>(n+1)&(1<<n-1)
	}
	r.Bits(n)
	for !r.Bool() && r.err == nil && n <= 64 {
		n++
	}
	return r.digits(uint64(n))
}

// Delta reads Elias's delta code.
func (r *Reader) Delta() uint64 { return r.digits(r.Gamma()) }

// Below reads one of the numbers from 0 to n−1. Whatever the input, it returns no other.
func (r *Reader) Below(n uint64) uint64 {
	width, short := truncation(n)
	v := r.Bits(width)
	if v < short {
		return v
	}
	return v<<1 + r.Bits(1) - short
}

// digits reads the n digits of v+1 below its leading one, and returns v.
func (r *Reader) digits(n uint64) uint64 {
	if n > 64 {
		r.Fail(ErrCorrupt)
		return 0
	}
	low := r.Bits(uint(n))
	if r.err != nil {
		return 0
	}
	return (1<<n | low) - 1
}

// Rice reads the Golomb-Rice code with parameter k.
func (r *Reader) Rice(k uint) uint64 {
	window := r.peek()
	q := uint(bits.TrailingZeros64(window))
	if q >= riceEscape {
		r.Bits(riceEscape)
		high := r.Delta() + riceEscape
		if low := r.Bits(k); r.err == nil {
			return high<<k | low
		}
		return 0
	}
	if n := q + 1 + k; n <= peekBits && int(n) <= r.BitsLeft() {
		r.pos += n
		return uint64(q)<<k | window>>(q+1)&(1<<k-1)
	}
	r.Bits(q + 1)
	if low := r.Bits(k); r.err == nil {
		return uint64(q)<<k | low
	}
	return 0
}

// Uint reads a number written as its length and its digits.
func (r *Reader) Uint() uint64 {
	n := r.Bits(5)
	if n == longLength {
		n += r.Bits(6)
	}
	if n == 0 {
		return 0
	}
	if v := r.digits(n-1) + 1; n <= 64 && r.err == nil {
		return v
	}
	r.Fail(ErrCorrupt)
	return 0
}

// Int reads a signed number written as its length and its digits.
func (r *Reader) Int() int64 { return Unzigzag(r.Uint()) }

// AtMost returns v, or fails with [ErrCorrupt] and returns 0 if v exceeds limit.
func (r *Reader) AtMost(v, limit uint64) uint64 {
	if v > limit {
		r.Fail(ErrCorrupt)
		return 0
	}
	return v
}

// Count checks a claimed number of items against the input that is left. It returns the
// number if that many items of at least bitsEach bits can follow; otherwise it fails and
// returns 0. The result is safe to allocate for and to loop over.
func (r *Reader) Count(claimed uint64, bitsEach int) int {
	if claimed > uint64(r.BitsLeft()/max(bitsEach, 1)) {
		r.Fail(ErrTruncated)
		return 0
	}
	return int(claimed)
}
