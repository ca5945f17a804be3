package multipath

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// An extent encloses all readings. It bounds the quantiles near the ends, which a sample cannot.
type extent struct {
	// least and greatest are NULL while there is no reading, and once the extent is lost.
	least, greatest types.Value
	lost            bool
}

func extentOf(values []types.Value) extent {
	var e extent
	for _, v := range values {
		e.add(v)
	}
	return e
}

func (e *extent) add(v types.Value) {
	if e.lost || v.IsNull() {
		return
	}
	if e.least.IsNull() || types.Compare(v, e.least) < 0 {
		e.least = v
	}
	if e.greatest.IsNull() || types.Compare(v, e.greatest) > 0 {
		e.greatest = v
	}
}

func (e *extent) merge(other extent) {
	if other.lost {
		*e = other
	}
	e.add(other.least)
	e.add(other.greatest)
}

// coverBounds encloses the bounds that a compressed summary gives for its first and last reading.
func (e *extent) coverBounds(values summary.Weighted, t types.Type) error {
	tree, ok := values.(summary.Summary)
	if !ok {
		return types.Errorf(types.InternalError, "%T is not a summary", values)
	}
	for _, p := range []float64{0, 1} {
		end, err := tree.Answer(summary.Question{Ask: summary.AskQuantile, Args: []types.Value{types.NewFloat(p)}, Result: t})
		if err != nil {
			return err
		}
		e.merge(extent{end.Lower, end.Upper, end.Lower.IsNull() || end.Upper.IsNull()})
	}
	return nil
}

// fit gives the extent up if it would take over half of a budget, and returns what it takes.
func (e *extent) fit(budgetBits int, codec valueCodec) (bits int) {
	write := func(w *coding.Writer) { e.write(w, codec) }
	if 2*bitsOf(write) > budgetBits {
		*e = extent{lost: true}
	}
	return bitsOf(write)
}

func (e *extent) write(w *coding.Writer, codec valueCodec) {
	if w.Bool(e.least.IsNull()); !e.least.IsNull() {
		codec.Write(w, []types.Value{e.least, e.greatest})
	}
}

func (e *extent) read(r *coding.Reader, codec valueCodec) {
	if *e = (extent{lost: r.Bool()}); !e.lost {
		*e = extentOf(codec.Read(r, 2))
	}
}
