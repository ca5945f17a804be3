package world

import (
	"iter"
	"math"
	"slices"
)

// box is the rectangle around all motes.
type box struct{ left, bottom, width, height float64 }

func (w *World) bounds() box {
	left, bottom := slices.Min(w.X), slices.Min(w.Y)
	return box{left, bottom, slices.Max(w.X) - left, slices.Max(w.Y) - bottom}
}

// Central returns the number of the mote that stands nearest to the mean position.
func (w *World) Central() int {
	var x, y float64
	for i := range w.X {
		x += w.X[i]
		y += w.Y[i]
	}
	x, y = x/float64(len(w.X)), y/float64(len(w.Y))
	best, bestDistance := 0, math.Inf(1)
	for i := range w.X {
		if d := math.Hypot(w.X[i]-x, w.Y[i]-y); d < bestDistance {
			best, bestDistance = i, d
		}
	}
	return best
}

// cellIndex sorts motes into square cells at least one radio range wide, so
// that a mote's neighbours are in the nine cells around it.
type cellIndex struct {
	box
	side          float64
	columns, rows int
	starts, motes []int32
}

func newCellIndex(w *World, rangeMetres float64) *cellIndex {
	c := &cellIndex{box: w.bounds()}
	// A tiny range must not make far more cells than there are motes.
	n := float64(len(w.X))
	c.side = max(rangeMetres, math.Sqrt(c.width*c.height/n), max(c.width, c.height)/n)
	c.columns, c.rows = int(c.width/c.side)+1, int(c.height/c.side)+1
	c.starts = make([]int32, c.columns*c.rows+1)
	for i := range w.X {
		c.starts[c.cell(w.X[i], w.Y[i])]++
	}
	for i := 1; i < len(c.starts); i++ {
		c.starts[i] += c.starts[i-1]
	}
	c.motes = make([]int32, len(w.X))
	for i := len(w.X) - 1; i >= 0; i-- {
		cell := c.cell(w.X[i], w.Y[i])
		c.starts[cell]--
		c.motes[c.starts[cell]] = int32(i)
	}
	return c
}

func (c *cellIndex) cell(x, y float64) int {
	return int((y-c.bottom)/c.side)*c.columns + int((x-c.left)/c.side)
}

func (c *cellIndex) near(x, y float64) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		cell := c.cell(x, y)
		row, column := cell/c.columns, cell%c.columns
		first, last := max(column-1, 0), min(column+1, c.columns-1)
		for r := max(row-1, 0); r <= min(row+1, c.rows-1); r++ {
			for _, mote := range c.motes[c.starts[r*c.columns+first]:c.starts[r*c.columns+last+1]] {
				if !yield(mote) {
					return
				}
			}
		}
	}
}
