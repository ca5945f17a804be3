package packet

import (
	"encoding/binary"
	"math"
)

// reader takes fields from the front of a message. After a failure it yields zeros.
type reader struct {
	src    []byte
	at     int
	failed bool
}

func (r *reader) require(ok bool) {
	if !ok {
		r.failed, r.at = true, len(r.src)
	}
}

func (r *reader) byte() byte {
	if r.at >= len(r.src) {
		r.failed = true
		return 0
	}
	r.at++
	return r.src[r.at-1]
}

func (r *reader) fixed16() uint16 { return uint16(r.byte()) | uint16(r.byte())<<8 }

func (r *reader) uint64() uint64 {
	value, size := binary.Uvarint(r.src[r.at:])
	r.at += max(size, 0)
	r.require(size > 0)
	return value
}

// upTo reads a number that must not exceed limit.
func (r *reader) upTo(limit uint64) uint64 {
	value := r.uint64()
	if value > limit {
		r.require(false)
		return 0
	}
	return value
}

func (r *reader) uint32() uint32 { return uint32(r.upTo(math.MaxUint32)) }

func (r *reader) natural() int64 { return int64(r.upTo(math.MaxInt64)) }

func (r *reader) signed() int64 {
	zigzag := r.uint64()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// count reads the length of a list whose items take at least a byte each.
func (r *reader) count() int {
	n := r.uint64()
	if n > uint64(len(r.src)-r.at) {
		r.require(false)
		return 0
	}
	return int(n)
}

func (r *reader) bytes() []byte {
	n := r.count()
	r.at += n
	return r.src[r.at-n : r.at : r.at]
}

func (r *reader) float() float64 {
	var bits uint64
	for i := range 8 {
		bits |= uint64(r.byte()) << (8 * i)
	}
	return math.Float64frombits(bits)
}

func (r *reader) rest() ([]byte, error) {
	if r.failed {
		return nil, ErrMalformed
	}
	return r.src[r.at:], nil
}

// end fails unless the message has been read exactly.
func (r *reader) end() error {
	r.require(r.at == len(r.src))
	_, err := r.rest()
	return err
}

func appendUint32(dst []byte, n uint32) []byte { return binary.AppendUvarint(dst, uint64(n)) }

func appendNaturals[N ~int | ~int64 | ~uint32 | ~uint64](dst []byte, numbers ...N) []byte {
	for _, n := range numbers {
		dst = binary.AppendUvarint(dst, uint64(n))
	}
	return dst
}

func appendBytes[S ~string | ~[]byte](dst []byte, s S) []byte {
	return append(appendNaturals(dst, len(s)), s...)
}

func appendFloat(dst []byte, f float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(f))
}
