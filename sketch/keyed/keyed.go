// Package keyed draws random numbers that depend on a seed and a key alone.
//
// A duplicate-insensitive sketch must treat a reading the same way at every mote that
// meets it, so it cannot draw from a shared generator. The generator here is SplitMix64
// (Steele, Lea and Flood, OOPSLA 2014). It is not cryptographic.
package keyed

import (
	"hash/fnv"
	"math/bits"
)

const goldenGamma = 0x9e3779b97f4a7c15

// Hash mixes a key with a seed. For one seed, different keys have different hashes.
func Hash(seed, key uint64) uint64 {
	return scramble(scramble(seed+goldenGamma) + key*goldenGamma)
}

// HashBytes mixes a key of any length with a seed.
func HashBytes(seed uint64, key []byte) uint64 {
	h := fnv.New64a()
	_, _ = h.Write(key) // A hash never fails to write.
	return Hash(seed, h.Sum64())
}

func scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// A Stream is the sequence of random numbers that belongs to one key.
type Stream struct{ state uint64 }

// NewStream returns the stream of a key.
func NewStream(seed, key uint64) Stream { return Stream{Hash(seed, key)} }

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	s.state += goldenGamma
	return scramble(s.state)
}

// Below returns a number in [0, n).
func (s *Stream) Below(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// Unit returns a number strictly between 0 and 1.
func (s *Stream) Unit() float64 {
	return (float64(s.Uint64()>>12) + 0.5) / (1 << 52)
}
