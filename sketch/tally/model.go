package tally

import (
	"math"
	"math/bits"
	"sync"
)

// The coder's model works in whole numbers, so that all processors decode alike. Positions
// along the row are in steps, counted from its centre, which is the mass of the row.
const (
	stepsPerOctave = 16
	// levelsPerOctave is the precision with which the centre is sent.
	levelsPerOctave = 4
	// commonSteps is how far before the centre a cell may still be clear: it expects 18 hits.
	commonSteps = 5 * stepsPerOctave
	// rareSteps is how far after the centre the chance of a set cell can be told from none.
	rareSteps = 16 * stepsPerOctave
	// centreLoad is the number of hits that the cell at the centre expects, e^−γ.
	centreLoad = 0.561459
)

// exactChanceClear returns the chance that a cell is clear, in units of 2^−chanceBits.
func exactChanceClear(step int) float64 {
	load := centreLoad * math.Exp2(-float64(step)/stepsPerOctave)
	return math.Exp(-load) * (1 << chanceBits)
}

var chancesClear = sync.OnceValue(func() *[commonSteps + rareSteps]uint16 {
	var chances [commonSteps + rareSteps]uint16
	for i := range chances {
		chances[i] = uint16(min(max(math.Round(exactChanceClear(i-commonSteps)), 1), math.MaxUint16))
	}
	return &chances
})

// A model gives the chance of each cell of a row, from the level of the row's centre.
type model struct {
	bitmaps, folds, level int
}

func (s *Sketch) model() model {
	return model{s.bitmaps, s.folds, floorDiv(s.cells.mass()<<s.folds*levelsPerOctave, s.bitmaps)}
}

// cellAt returns the cell that lies the given steps after the centre.
func (m model) cellAt(steps int) int {
	const stepsPerLevel = stepsPerOctave / levelsPerOctave
	centre := m.level*stepsPerLevel + stepsPerLevel/2
	return floorDiv((centre+steps)*m.bitmaps, stepsPerOctave<<m.folds)
}

// usualFirst is the cell before which all are nearly always set.
func (m model) usualFirst() int { return m.cellAt(-commonSteps) }

// usualLast is the likeliest place of the last set cell, and the log of its spread.
func (m model) usualLast() (cell int, spreadBits uint) {
	octaves := bits.Len(uint(m.bitmaps >> m.folds))
	return m.cellAt((octaves - 1) * stepsPerOctave), uint(octaves)
}

// chances calls code for each cell from first to just before last, with its chance of being clear.
func (m model) chances(first, last int, code func(cell int, chanceClear uint16)) {
	cell := first
	for i, chance := range chancesClear() {
		end := min(m.cellAt(i-commonSteps+1), last)
		for ; cell < end; cell++ {
			code(cell, chance)
		}
		if cell == last {
			return
		}
	}
	for ; cell < last; cell++ {
		code(cell, math.MaxUint16)
	}
}

func floorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// span returns the first and last cell that say anything. Those before are set or forgotten,
// and those after are clear. The last is set.
func (s *Sketch) span() (first, last int) {
	last = s.cells.lastSet()
	first = max(s.forgotten, min(s.cells.firstClear(), s.model().usualFirst()))
	return min(first, last), last
}
