// Package fragmenttest runs plans on motes that have no radio, for testing summaries.
//
// It is not a public API.
package fragmenttest

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// maxWaves ends an epoch whose drivers never settle.
const maxWaves = 64

// Shape gives each mote's parent, which has a lower number. Mote 0 is the base station.
type Shape []int

// Line returns motes in a row.
func Line(motes int) Shape { return newShape(motes, func(i int) int { return i - 1 }) }

// Star returns motes that all send to the base station.
func Star(motes int) Shape { return newShape(motes, func(int) int { return 0 }) }

// Bush returns a random tree.
func Bush(motes int, random *rand.Rand) Shape {
	return newShape(motes, func(i int) int { return i/3 + random.IntN(i-i/3) })
}

func newShape(motes int, parent func(int) int) Shape {
	shape := make(Shape, motes)
	for i := 1; i < motes; i++ {
		shape[i] = parent(i)
	}
	return shape
}

func (s Shape) places() []fragment.Place {
	places := make([]fragment.Place, len(s))
	for i, parent := range s {
		places[i] = fragment.Place{Parent: uint32(parent), Place: summary.Place{Mote: uint32(i), Height: 1, Subtree: 1, Network: len(s)}}
		if i > 0 {
			places[i].Depth = places[parent].Depth + 1
		}
	}
	for i := len(s) - 1; i > 0; i-- {
		parent := &places[s[i]]
		parent.Subtree += places[i].Subtree
		parent.Height = max(parent.Height, places[i].Height+1)
	}
	for i := range places {
		places[i].MaxHeight = places[0].Height
	}
	return places
}

// Log is one mote's rows. The columns that it serves are named a, b, c and so on, in order.
type Log []types.Row

// Read implements [fragment.Source].
func (l Log) Read(req *fragment.Request, yield func(types.Row) bool) {
	for _, row := range l {
		for i, column := range req.Columns {
			if req.Row[i] = types.Null; len(column.Name) == 1 {
				req.Row[i] = row[column.Name[0]-'a']
			}
		}
		if !yield(req.Row) {
			return
		}
	}
}

// Network runs one plan, epoch after epoch.
type Network struct {
	Shape Shape
	Seed  uint64
	// DeltaDepth is the depth down to which motes use multipath. Each of those
	// is heard by its parent, and by its parent's parent too.
	DeltaDepth int
	// Split has each mote divide its payload between those two.
	Split     bool
	MaxGroups int

	// Waves, PayloadBytes and MaxSummaryBytes describe the last epoch.
	Waves, PayloadBytes, MaxSummaryBytes int

	program   *fragment.Program
	collector *fragment.Collector
	places    []fragment.Place
	memories  []fragment.Memory
	task      fragment.Task
	epoch     int64
}

// Start installs a plan.
func (n *Network) Start(plan *fragment.Plan) error {
	encoded, err := plan.Encode()
	if err != nil {
		return err
	}
	if n.program, err = fragment.Decode(encoded); err != nil {
		return err
	}
	n.places, n.memories, n.epoch = n.Shape.places(), make([]fragment.Memory, len(n.Shape)), 0
	n.collector, err = fragment.NewCollector(plan)
	return err
}

// Epoch runs the next epoch on the motes' logs, and returns the rows of each scan.
func (n *Network) Epoch(logs []Log) ([][]types.Row, error) {
	n.epoch++
	n.Waves, n.PayloadBytes, n.MaxSummaryBytes = 0, 0, 0
	now := time.Unix(n.epoch, 0)
	if err := n.collector.Begin(n.epoch, now); err != nil {
		return nil, err
	}
	for again := true; again; n.Waves++ {
		if n.Waves == maxWaves {
			return nil, types.Errorf(types.InternalError, "the epoch did not end in %d waves", maxWaves)
		}
		step := fragment.Step{
			Program: n.program, Epoch: n.epoch, Time: now, Wave: n.Waves, MaxGroups: n.MaxGroups,
			Seed: n.Seed*0x9e3779b97f4a7c15 + uint64(n.epoch), Params: n.collector.Params(),
		}
		partial, err := n.wave(step, logs)
		if err == nil {
			again, err = n.collector.Absorb([]fragment.Partial{partial}, step.Seed)
		}
		if err != nil {
			return nil, err
		}
	}
	return n.collector.Rows(context.Background(), func(yield func(fragment.Place, fragment.Source) bool) {
		for i, log := range logs {
			if !yield(n.places[i], log) {
				return
			}
		}
	})
}

// steps gives each mote its step, with the parameters that its parent relays.
func (n *Network) steps(common fragment.Step) []fragment.Step {
	steps, relayed := make([]fragment.Step, len(n.Shape)), make([][]byte, len(n.Shape))
	for i, parent := range n.Shape {
		step := common
		step.Place, step.Memory = n.places[i], &n.memories[i]
		step.Multipath = n.DeltaDepth > 0 && step.Place.Depth <= n.DeltaDepth
		if i > 0 && n.program.Relays() {
			step.Params = relayed[parent]
		}
		if steps[i] = step; n.program.Relays() {
			relayed[i] = fragment.Relay(step)
		}
	}
	return steps
}

func (n *Network) wave(common fragment.Step, logs []Log) (partial fragment.Partial, err error) {
	steps, heard := n.steps(common), make([][]fragment.Partial, len(n.Shape))
	for i := len(steps) - 1; i >= 0; i-- {
		n.task.Reset(steps[i])
		n.task.Sample(logs[i])
		for _, child := range heard[i] {
			if err := n.task.Absorb(child); err != nil {
				return partial, err
			}
		}
		partial = fragment.Partial{Origin: uint64(i), Payload: n.task.Emit(nil), Multipath: steps[i].Multipath}
		if i == 0 {
			break
		}
		n.PayloadBytes += len(partial.Payload)
		n.MaxSummaryBytes = max(n.MaxSummaryBytes, n.task.SummaryBytes())
		parent := n.Shape[i]
		if parent > 0 && (n.Split || partial.Multipath) {
			if n.Split {
				partial.Shares = 2
			}
			heard[n.Shape[parent]] = append(heard[n.Shape[parent]], partial)
		}
		heard[parent] = append(heard[parent], partial)
	}
	return partial, nil
}
