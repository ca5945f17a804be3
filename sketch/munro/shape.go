package munro

import (
	"math"
	"math/bits"
)

// Bound returns the paper's worst rank error for b buffers and n readings, as a share of them.
func Bound(b int, n int64) float64 {
	return (float64(b-2)*math.Ldexp(1, b-2) + 0.5) / float64(n)
}

// Buffers returns how many buffers of k values n readings need, the unfilled one included.
func Buffers(k int, n int64) int { return bits.Len64(uint64(n/int64(k))) + 1 }

// LengthForError returns the least k for which the bounds on a rank among n readings are at
// most epsilon·n apart. Each level of collapses widens them by up to n/2k.
func LengthForError(epsilon float64, n int64) int {
	k := 1
	for k < maxLength && float64(Buffers(k, n)-2) > 2*epsilon*float64(k) {
		k *= 2
	}
	return k
}

// LengthForMemory returns the greatest k for which n readings fit the given number of values.
// It returns 1 if there is none.
func LengthForMemory(memory int, n int64) int {
	k := powerOfTwoAtMost(memory)
	for k > 1 && k*Buffers(k, n) > memory {
		k /= 2
	}
	return k
}

// maxLength is the longest buffer.
const maxLength = 1 << 30

func powerOfTwoAtMost(n int) int { return 1 << (bits.Len(uint(min(max(n, 1), maxLength))) - 1) }
