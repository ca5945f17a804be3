package tally

import (
	"math"
	"math/bits"
	"slices"
)

// none stands for a cell index below all others, with room left for arithmetic.
const none = math.MinInt32 / 2

// A row is a sequence of cells, endless in both directions. All cells before its first word
// are set, and all after its last word are clear.
type row struct {
	firstWord int
	words     []uint64
}

func (r *row) has(cell int) bool {
	i := cell>>6 - r.firstWord
	return i < 0 || i < len(r.words) && r.words[i]>>(cell&63)&1 == 1
}

func (r *row) set(cell int) { r.or(cell>>6, 1<<(cell&63)) }

func (r *row) or(word int, mask uint64) {
	i := word - r.firstWord
	if i < 0 || mask == 0 {
		return
	}
	if missing := i + 1 - len(r.words); missing > 0 {
		r.words = append(r.words, make([]uint64, missing)...)
	}
	r.words[i] |= mask
}

// setBelow sets every cell before the given one.
func (r *row) setBelow(cell int) {
	if skipped := cell>>6 - r.firstWord; skipped > 0 {
		r.words = slices.Delete(r.words, 0, min(skipped, len(r.words)))
		r.firstWord = cell >> 6
	}
	r.or(cell>>6, 1<<(cell&63)-1)
}

// rowSetBelow returns the row in which just the cells before the given one are set.
func rowSetBelow(cell int) row {
	r := row{firstWord: cell >> 6}
	r.setBelow(cell)
	return r
}

func (r *row) union(other *row) {
	r.setBelow(other.firstWord << 6)
	for i, word := range other.words {
		r.or(other.firstWord+i, word)
	}
}

func (r *row) firstClear() int {
	for i, word := range r.words {
		if word != math.MaxUint64 {
			return (r.firstWord+i)<<6 + bits.TrailingZeros64(^word)
		}
	}
	return (r.firstWord + len(r.words)) << 6
}

// lastSet relies on the last word never being zero.
func (r *row) lastSet() int {
	if len(r.words) == 0 {
		return r.firstWord<<6 - 1
	}
	last := len(r.words) - 1
	return (r.firstWord+last)<<6 + bits.Len64(r.words[last]) - 1
}

// mass returns where the set cells would end if they were packed together.
func (r *row) mass() int {
	mass := r.firstWord << 6
	for _, word := range r.words {
		mass += bits.OnesCount64(word)
	}
	return mass
}

// folded returns the row whose cell i is set if cell 2i or 2i+1 is.
func (r *row) folded() row {
	first := r.firstClear()
	half := rowSetBelow((first + 1) >> 1)
	for cell, last := first, r.lastSet(); cell <= last; cell++ {
		if r.has(cell) {
			half.set(cell >> 1)
		}
	}
	return half
}

func (r *row) clone() row { return row{r.firstWord, slices.Clone(r.words)} }
