package multipath

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/fm"
	"github.com/rootward/rootward/sketch/tally"
	"github.com/rootward/rootward/types"
)

// An adder estimates the sum of one weight for each origin.
type adder interface {
	// add ignores a weight that is not positive. whole says that all weights are whole numbers.
	add(origin uint64, weight float64, whole bool)
	// absorb takes an adder of the same family.
	absorb(peer adder)
	Estimate() float64
	Bounds(confidence float64) (lower, upper float64)
	Write(w *coding.Writer)
	Read(r *coding.Reader)
	Bits() int
	Fit(budgetBits int)
}

// A family is one way to build adders.
type family struct {
	new           func(bitmaps int, seed uint64) adder
	forError      func(relativeError float64) (bitmaps int, ok bool)
	forBytes      func(budgetBytes int) (bitmaps int)
	expectedBytes func(bitmaps int) float64
	fewest, most  int // bitmaps
	minBytes      int
}

var (
	tallies = &family{
		new:      func(bitmaps int, seed uint64) adder { return tallyAdder{tally.New(bitmaps, seed)} },
		forError: tally.BitmapsForError, forBytes: tally.BitmapsForBytes, expectedBytes: tally.ExpectedBytes,
		fewest: tally.MinBitmaps, most: tally.MaxBitmaps, minBytes: tally.MinBytes,
	}
	bitmaps = &family{
		new:      func(bitmaps int, seed uint64) adder { return fmAdder{fm.New(bitmaps, seed)} },
		forError: fm.BitmapsForError, forBytes: fm.BitmapsForBytes, expectedBytes: fm.ExpectedBytes,
		fewest: fm.MinBitmaps, most: fm.MaxBitmaps, minBytes: fm.MinBytes,
	}
)

// size returns the bitmaps of one adder, which may take budgetBytes if bytes are limited.
func (f *family) size(spec *summary.Spec, budgetBytes int) int {
	switch {
	case spec.Size > 0:
		return spec.Size
	case spec.MaxBytes > 0:
		return f.forBytes(budgetBytes)
	}
	bitmaps, _ := f.forError(spec.RelativeError)
	return bitmaps
}

func (f *family) check(spec *summary.Spec, minBytes int) error {
	if spec.Size > 0 && (spec.Size < f.fewest || spec.Size > f.most) {
		return types.Errorf(types.InvalidParameterValue, "size = %d is not a possible number of bitmaps", spec.Size).
			WithHint("Give a size from %d to %d.", f.fewest, f.most)
	}
	if _, ok := f.forError(spec.RelativeError); !ok && spec.Size == 0 && spec.MaxBytes == 0 {
		return types.Errorf(types.InvalidParameterValue, "a sketch cannot reach relative_error = %g", spec.RelativeError).
			WithHint("Raise relative_error to 0.004 or more, or use method => 'list' for the exact answer.")
	}
	return checkBudget(spec, minBytes)
}

type tallyAdder struct{ *tally.Sketch }

func (a tallyAdder) add(origin uint64, weight float64, _ bool) { a.Add(origin, weight) }

func (a tallyAdder) absorb(peer adder) { a.Merge(peer.(tallyAdder).Sketch) }

type fmAdder struct{ *fm.Sketch }

func (a fmAdder) add(origin uint64, weight float64, whole bool) {
	if whole && weight >= 1 && weight < math.MaxInt64 {
		a.InsertSum(origin, uint64(weight))
	} else {
		a.InsertFloat(origin, weight)
	}
}

func (a fmAdder) absorb(peer adder) { a.Merge(peer.(fmAdder).Sketch) }
