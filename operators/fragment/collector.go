package fragment

import (
	"cmp"
	"context"
	"iter"
	"time"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// defaultMemoryBytes bounds an epoch's results if the plan does not.
const defaultMemoryBytes = 1 << 30

// Collector is the base station's side of a plan. For each epoch, call Begin;
// then send Params down and Absorb what comes up, until no further wave is
// wanted; then read Rows.
type Collector struct {
	plan    *Plan
	program *Program // as the motes have it
	results []result
	params  []byte
	// generation counts the changes of parameters after which older payloads cannot be read.
	generation uint64
	reshaped   bool  // one is due
	summaries  []int // by scan, over all groups

	epoch int64
	wave  int
	env   expr.Env
}

// result gathers one scan at the base station.
type result interface {
	begin() error
	// open prepares for the partial results of a wave, and close ends it.
	open(step Step)
	absorb(s section, src []byte, from sender) ([]byte, error)
	close() (again bool, err error)
	appendParams(dst []byte) []byte
	rows(ctx context.Context, oracle iter.Seq2[Place, Source]) ([]types.Row, error)
	sizeBytes() int
}

// NewCollector returns a collector for a plan that the cost planner has completed.
func NewCollector(plan *Plan) (*Collector, error) {
	encoded, err := plan.Encode()
	if err != nil {
		return nil, err
	}
	c := &Collector{plan: plan, env: expr.Env{Context: context.Background(), Zone: plan.Zone}}
	c.summaries = make([]int, len(plan.Scans))
	if c.program, err = Decode(encoded); err != nil {
		return nil, err
	}
	for i, scan := range plan.Scans {
		switch {
		case !scan.Grouped:
			c.results = append(c.results, newRowResult(c, i))
		case plan.Collect:
			c.results = append(c.results, newCentralResult(c, i))
		default:
			c.results = append(c.results, newGroupResult(c, c.program, i))
		}
	}
	return c, nil
}

// Begin starts an epoch. It fails if a call's arguments are out of range.
func (c *Collector) Begin(epoch int64, now time.Time) error {
	c.epoch, c.wave, c.env.Now = epoch, 0, now
	for _, result := range c.results {
		if err := result.begin(); err != nil {
			return err
		}
	}
	c.gatherParams()
	return nil
}

// Params returns what the motes need for the next wave.
func (c *Collector) Params() []byte { return c.params }

func (c *Collector) gatherParams() {
	var entries []byte
	for _, result := range c.results {
		entries = result.appendParams(entries)
	}
	if c.reshaped {
		c.generation, c.reshaped = c.generation+1, false
	}
	if c.params = entries; c.generation > 0 || len(entries) > 0 {
		c.params = append(c.program.appendGeneration(nil, c.generation), entries...)
	}
}

// sharers returns how many summaries a payload may hold.
func (c *Collector) sharers() int {
	total := 0
	for _, n := range c.summaries {
		total += n
	}
	return max(total, 1)
}

// Absorb takes all that a wave brought, with the seed that the motes used. It
// reports whether the epoch needs another wave.
func (c *Collector) Absorb(partials []Partial, seed uint64) (again bool, err error) {
	step := Step{
		Program: c.program, Epoch: c.epoch, Time: c.env.Now, Wave: c.wave, Seed: seed, Params: c.params,
		Place: Place{Place: summary.Place{Height: 1, Subtree: 1, Network: 1, MaxHeight: 1}},
	}
	for _, result := range c.results {
		result.open(step)
	}
	for _, partial := range partials {
		if err := c.absorb(partial); err != nil {
			return false, asFailure(err)
		}
	}
	size := 0
	for _, result := range c.results {
		size += result.sizeBytes()
		wants, err := result.close()
		if err != nil {
			return false, asFailure(err)
		}
		again = again || wants
	}
	if c.wave++; again {
		c.gatherParams()
	}
	return again, c.checkMemory(size)
}

func (c *Collector) absorb(partial Partial) error {
	return c.program.eachSection(partial.Payload, c.generation, func(piece int, s section, body []byte) ([]byte, error) {
		return c.results[s.scan].absorb(s, body, sender{partial.Origin + uint64(piece)<<pieceShift, partial.Shares})
	})
}

func (c *Collector) checkMemory(sizeBytes int) error {
	if limit := cmp.Or(c.plan.MemoryBytes, defaultMemoryBytes); int64(sizeBytes) > limit {
		return types.Errorf(types.OutOfMemory, "one epoch's rows from the network need more than %d MB", limit>>20).
			WithHint("Aggregate them, or narrow them with WHERE or LIMIT.")
	}
	return nil
}

// Rows returns the epoch's rows, by scan. Only truth and true_error use the
// oracle, which yields every mote of a simulated network and may be read
// several times. It is nil for any other network.
func (c *Collector) Rows(ctx context.Context, oracle iter.Seq2[Place, Source]) ([][]types.Row, error) {
	all := make([][]types.Row, len(c.results))
	for i, result := range c.results {
		var err error
		if all[i], err = result.rows(ctx, oracle); err != nil {
			return nil, err
		}
	}
	return all, nil
}
