package multipath_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// A network lists for each mote the earlier motes that hear it. The first is its parent.
// Mote 0 is the base station.
type network [][]int

func line(motes int) network {
	return build(motes, func(mote int) []int { return []int{mote - 1} })
}

func star(motes int) network { return build(motes, func(int) []int { return []int{0} }) }

// grid has its base station in a corner.
func grid(side int) network {
	return build(side*side, func(mote int) []int {
		switch {
		case mote < side:
			return []int{mote - 1}
		case mote%side == 0:
			return []int{mote - side}
		}
		return []int{mote - side - 1, mote - side, mote - 1}
	})
}

func tangle(motes int, random *rand.Rand) network {
	return build(motes, func(mote int) []int { return []int{random.IntN(mote), random.IntN(mote)} })
}

func build(motes int, hearers func(mote int) []int) network {
	n := make(network, motes)
	for mote := 1; mote < motes; mote++ {
		n[mote] = hearers(mote)
	}
	return n
}

// shapeFor cycles through the shapes, with side² motes in each.
func shapeFor(seed uint64, side int) network {
	return []network{line(side * side), star(side * side), grid(side), tangle(side*side, rand.New(rand.NewPCG(seed, 7)))}[seed%4]
}

// An epoch runs one summary over a network, through encoded bytes.
type epoch struct {
	t       *testing.T
	network network
	spec    summary.Spec
	seed    uint64
	// delta is the number of motes, from the base station on, that use multipath.
	delta    int
	readings func(mote int) []types.Value
	driver   summary.Driver

	waves     int
	sentBytes []int
}

func (e *epoch) must(err error) {
	e.t.Helper()
	if err != nil {
		e.t.Fatalf("seed %d: %v", e.seed, err)
	}
}

func (e *epoch) run() summary.Summary {
	e.t.Helper()
	e.must(e.spec.Tree.Check(&e.spec))
	e.must(e.spec.Multipath.Check(&e.spec))
	if e.driver == nil && e.spec.Multipath.NewDriver != nil {
		e.driver = e.spec.Multipath.NewDriver(&e.spec)
	}
	e.waves, e.sentBytes = 0, make([]int, len(e.network))
	if e.driver == nil {
		return e.wave(nil)
	}
	for e.waves < 2 {
		result, err := e.driver.Advance(e.wave(e.driver.Params()))
		if e.must(err); result != nil {
			return result
		}
	}
	e.t.Fatalf("seed %d: no answer after two waves", e.seed)
	return nil
}

func (e *epoch) wave(params []byte) summary.Summary {
	motes := len(e.network)
	fromTrees, fromDelta := make([][]int, motes), make([][]int, motes)
	heights, sent := make([]int, motes), make([][]byte, motes)
	defer func() { e.waves++ }()
	for mote := motes - 1; ; mote-- {
		place := summary.Place{Mote: uint32(mote), Depth: min(mote, 1), Height: heights[mote] + 1, Network: motes, MaxHeight: motes}
		ctx := &summary.Context{Spec: &e.spec, Place: place, Wave: e.waves, Seed: e.seed, Params: params}
		receive := func(kind *summary.Kind, from int) summary.Summary {
			s := kind.New(ctx)
			rest, err := s.Decode(sent[from])
			if e.must(err); len(rest) > 0 {
				e.t.Fatalf("seed %d: %d bytes were left unread", e.seed, len(rest))
			}
			return s
		}
		held := e.spec.Tree.New(ctx)
		for _, v := range e.readings(mote) {
			e.must(held.Add(v))
		}
		hearers, heard := e.network[mote], fromDelta
		if mote < e.delta {
			synopsis := e.spec.Multipath.New(ctx).(summary.DuplicateInsensitive)
			e.must(synopsis.Convert(held, uint64(mote)))
			for _, child := range fromTrees[mote] {
				e.must(synopsis.Convert(receive(e.spec.Tree, child), uint64(child)))
			}
			for _, peer := range fromDelta[mote] {
				e.must(synopsis.Merge(receive(e.spec.Multipath, peer)))
			}
			held = synopsis
		} else {
			for _, child := range fromTrees[mote] {
				e.must(held.Merge(receive(e.spec.Tree, child)))
			}
			hearers, heard = hearers[:min(len(hearers), 1)], fromTrees
		}
		if mote == 0 && e.delta > 0 {
			sent[0] = held.Encode(nil)
			return receive(e.spec.Multipath, 0)
		} else if mote == 0 {
			return held
		}
		held.Shrink()
		sent[mote] = held.Encode(nil)
		e.sentBytes[mote] += len(sent[mote])
		if limit := e.spec.MaxBytes; limit > 0 && e.sentBytes[mote] > limit {
			e.t.Fatalf("seed %d: mote %d sent %d bytes, over the limit of %d", e.seed, mote, e.sentBytes[mote], limit)
		}
		for _, hearer := range hearers {
			heard[hearer], heights[hearer] = append(heard[hearer], mote), max(heights[hearer], place.Height)
		}
	}
}

func (e *epoch) ask(s summary.Summary, q summary.Question) summary.Answer {
	e.t.Helper()
	answer, err := s.Answer(q)
	e.must(err)
	return answer
}

// truth answers from one exact summary of all readings.
func (e *epoch) truth(exact *summary.Kind, q summary.Question) types.Value {
	all := exact.New(&summary.Context{Spec: &e.spec})
	for mote := range e.network {
		for _, v := range e.readings(mote) {
			e.must(all.Add(v))
		}
	}
	return e.ask(all, q).Value
}

func (e *epoch) busiestBytes() int { return slices.Max(e.sentBytes) }

func question(ask summary.Ask, result types.Type, args ...types.Value) summary.Question {
	return summary.Question{Ask: ask, Args: args, Result: result}
}

func floats(fs ...float64) []types.Value {
	values := make([]types.Value, len(fs))
	for i, f := range fs {
		values[i] = types.NewFloat(f)
	}
	return values
}

// within reports whether the bounds enclose the truth, element by element for arrays.
func within(truth, lower, upper types.Value) bool {
	if truth.Kind() == types.KindFloat && !upper.IsNull() { // Sums in another order round differently.
		rounding := 1e-9 * math.Abs(truth.Float())
		return lower.Float()-rounding <= truth.Float() && truth.Float() <= upper.Float()+rounding
	}
	if truth.Kind() != types.KindArray {
		return types.Compare(lower, truth) <= 0 && types.Compare(truth, upper) <= 0
	}
	for i, item := range truth.Items() {
		if !within(item, lower.Items()[i], upper.Items()[i]) {
			return false
		}
	}
	return true
}

func show(v types.Value) string {
	switch v.Kind() {
	case types.KindNull:
		return "NULL"
	case types.KindText:
		return v.Text()
	case types.KindArray:
		items := make([]string, len(v.Items()))
		for i, item := range v.Items() {
			items[i] = show(item)
		}
		return fmt.Sprint(items)
	}
	return fmt.Sprint(summary.Number(v))
}
