package world

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
)

const (
	spacingMetres = 10
	// GridRangeMetres lets a mote on a grid hear its eight neighbours.
	GridRangeMetres = 1.5 * spacingMetres
	meanNeighbours  = 10
)

// Topology lays out a connected network from a description such as
// grid:30x30, random:8000, line:50 or zipf:1000,2,4,0.5. Its ids count from 1,
// and it has no Data.
func Topology(spec string, seed uint64) (*World, error) {
	w, err := layOut(spec, rand.New(rand.NewPCG(seed, 0)))
	if err != nil {
		return nil, fmt.Errorf("topology %q: %w", spec, err)
	}
	return w, nil
}

func layOut(spec string, rng *rand.Rand) (*World, error) {
	shape, args, _ := strings.Cut(spec, ":")
	switch strings.ToLower(shape) {
	case "grid":
		size, err := moteCounts(strings.Replace(strings.ToLower(args), "x", ",", 1), 2, "grid:COLUMNSxROWS")
		if err != nil {
			return nil, err
		}
		return grid(size[0]*size[1], size[0])
	case "line":
		size, err := moteCounts(args, 1, "line:MOTES")
		if err != nil {
			return nil, err
		}
		return grid(size[0], size[0])
	case "random":
		size, err := moteCounts(args, 1, "random:MOTES")
		if err != nil {
			return nil, err
		}
		return scatter(size[0], rng)
	case "zipf":
		return zipfTree(args, rng)
	}
	return nil, fmt.Errorf("unknown shape; write grid:30x30, random:8000, line:50 or zipf:1000,2,4,0.5")
}

// numbers reads a list of so many finite numbers. form shows the right spelling.
func numbers(list string, count int, form string) ([]float64, error) {
	words := strings.Split(list, ",")
	if len(words) != count {
		return nil, fmt.Errorf("write %s", form)
	}
	values := make([]float64, count)
	for i, word := range words {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("%q is not a number; write %s", word, form)
		}
		values[i] = v
	}
	return values, nil
}

// moteCounts reads whole numbers whose product is a number of motes.
func moteCounts(list string, count int, form string) ([]int, error) {
	values, err := numbers(list, count, form)
	if err != nil {
		return nil, err
	}
	counts, product := make([]int, count), 1.0
	for i, v := range values {
		if v < 1 || !isWhole(v) {
			return nil, fmt.Errorf("%g is not a positive whole number; write %s", v, form)
		}
		if product *= v; product > MaxMotes {
			return nil, fmt.Errorf("a network has at most %d motes", MaxMotes)
		}
		counts[i] = int(v)
	}
	return counts, nil
}

func isWhole(v float64) bool { return v == math.Trunc(v) && math.Abs(v) <= 1<<53 }

func numbered(motes int) *World {
	w := &World{IDs: make([]uint32, motes), X: make([]float64, motes), Y: make([]float64, motes)}
	for i := range w.IDs {
		w.IDs[i] = uint32(i + 1)
	}
	return w
}

// PlaceOnGrid stands the motes in rows of the given length.
func (w *World) PlaceOnGrid(columns int) {
	for i := range w.IDs {
		w.X[i], w.Y[i] = float64(i%columns*spacingMetres), float64(i/columns*spacingMetres)
	}
}

func grid(motes, columns int) (*World, error) {
	w := numbered(motes)
	w.PlaceOnGrid(columns)
	w.Base = w.Central()
	return w, w.linkWithin(GridRangeMetres)
}

// scatter drops motes at random on a square. The few that land out of reach
// are moved next to a connected one, which keeps the range, and so the number
// of neighbours, the same at every size.
func scatter(motes int, rng *rand.Rand) (*World, error) {
	w := numbered(motes)
	side := spacingMetres * math.Sqrt(float64(motes))
	reach := spacingMetres * math.Sqrt(meanNeighbours/math.Pi)
	for i := range motes {
		w.X[i], w.Y[i] = centimetres(side*rng.Float64()), centimetres(side*rng.Float64())
	}
	w.numberByPlace(reach)
	if err := w.linkWithin(reach); err != nil {
		return nil, err
	}
	w.Base = w.Central()
	connected := w.reachable(w.Base)
	for i := range motes {
		if connected[i] {
			continue
		}
		host := rng.IntN(motes)
		for !connected[host] {
			host = rng.IntN(motes)
		}
		w.X[i] = centimetres(min(max(w.X[host]+reach*(rng.Float64()-0.5), 0), side))
		w.Y[i] = centimetres(min(max(w.Y[host]+reach*(rng.Float64()-0.5), 0), side))
		connected[i] = true
	}
	return w, w.linkWithin(reach)
}

// numberByPlace renumbers the motes row by row, so that neighbours lie close
// together in the simulator's memory.
func (w *World) numberByPlace(reach float64) {
	x, y := make([]float64, len(w.X)), make([]float64, len(w.Y))
	for i, mote := range newCellIndex(w, reach).motes {
		x[i], y[i] = w.X[mote], w.Y[mote]
	}
	w.X, w.Y = x, y
}

func centimetres(metres float64) float64 { return math.Round(metres*100) / 100 }
