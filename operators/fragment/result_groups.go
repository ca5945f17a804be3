package fragment

import (
	"context"
	"iter"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// baseOrigin names the tree summaries that reach the base station beside multipath ones.
const baseOrigin = 1<<32 - 1

// groupResult gathers a grouped scan, and drives the summaries that need it.
type groupResult struct {
	collector *Collector
	program   *Program
	planned   *Scan // with its calls
	task      Task
	groups    *groups

	// outcomes are the groups of this epoch, in order of their keys. Those of
	// the last epoch stay until the first wave is in, for their drivers.
	outcomes []*outcome
	// questions[i] is what the calls ask of Summaries[i] in this epoch.
	questions [][]summary.Question
}

// outcome is what the base station knows of one group.
type outcome struct {
	key  string
	keys types.Row
	live bool
	// summaries[i] answers the epoch. It is nil while drivers[i] wants another wave.
	summaries []summary.Summary
	drivers   []summary.Driver
	// again[i] is the flag that last went down. It stays, since changing it would cost a broadcast.
	again []bool
}

func newGroupResult(c *Collector, program *Program, scan int) *groupResult {
	r := &groupResult{collector: c, program: program, planned: &c.plan.Scans[scan]}
	r.groups = newGroups(&r.task, program.scans[scan])
	return r
}

func (r *groupResult) begin() error {
	r.questions = make([][]summary.Question, len(r.planned.Summaries))
	for i := range r.planned.Calls {
		q, ok, err := r.planned.Calls[i].Question(&r.collector.env)
		if err != nil {
			return err
		}
		if number := r.planned.Uses[i]; ok {
			r.questions[number] = append(r.questions[number], q)
		}
	}
	for _, o := range r.outcomes {
		for number, driver := range o.drivers {
			r.brief(driver, number)
		}
	}
	return nil
}

func (r *groupResult) brief(driver summary.Driver, number int) {
	if standing, ok := driver.(summary.Standing); ok {
		standing.Expect(r.questions[number], r.collector.sharers())
	}
}

// newDriver returns a driver for a summary, or nil if it needs none.
func (r *groupResult) newDriver(number int) summary.Driver {
	spec := r.groups.scan.Summaries[number].Spec
	spec.OrderCost = r.planned.Summaries[number].Spec.OrderCost
	create := driverOf(&spec)
	if create == nil {
		return nil
	}
	driver := create(&spec)
	r.brief(driver, number)
	return driver
}

func (r *groupResult) appendParams(dst []byte) []byte {
	scan := r.groups.scan
	if r.collector.wave > 0 {
		r.flagWaiting()
	}
	for number := range scan.Summaries {
		fresh := r.newDriver(number)
		if fresh == nil {
			continue
		}
		start := parameter{address: address{scan: scan.number, summary: number}, bytes: fresh.Params()}
		if len(start.bytes) > 0 && (len(scan.Keys) > 0 || len(r.outcomes) == 0) {
			dst = r.program.appendParameter(dst, start)
		}
		for _, o := range r.outcomes {
			if standing, ok := o.drivers[number].(summary.Standing); ok && standing.Reshaped() {
				r.collector.reshaped = true
			}
			param := parameter{address{scan.number, number, o.key}, o.again[number], o.drivers[number].Params()}
			implied := len(param.bytes) == 0 && len(start.bytes) == 0 || len(scan.Keys) > 0 && slices.Equal(param.bytes, start.bytes)
			if param.again || !implied {
				dst = r.program.appendParameter(dst, param)
			}
		}
	}
	return dst
}

func (r *groupResult) open(step Step) {
	r.task.step = step
	r.task.step.Program = r.program
	r.task.fail(r.task.readParams())
	// Answers outlive the wave, so no group is used again.
	r.groups = newGroups(&r.task, r.groups.scan)
}

func (r *groupResult) absorb(s section, src []byte, from sender) ([]byte, error) {
	return r.groups.absorb(s, src, from)
}

func (r *groupResult) sizeBytes() int { return r.groups.sizeBytes() }

func (r *groupResult) close() (again bool, err error) {
	if r.task.step.Wave == 0 {
		r.admit()
	}
	for _, o := range r.outcomes {
		for number, answering := range o.summaries {
			if answering != nil {
				continue
			}
			if o.summaries[number], err = r.advance(o, number); err != nil {
				return false, err
			}
			again = again || o.summaries[number] == nil
		}
	}
	return again, nil
}

// admit makes the groups of the first wave those of the epoch.
func (r *groupResult) admit() {
	if len(r.planned.Keys) == 0 {
		r.groups.find(nil).live = true
	}
	earlier := map[string]*outcome{}
	for _, o := range r.outcomes {
		earlier[o.key] = o
	}
	sortGroups(r.groups.list)
	count := len(r.planned.Summaries)
	r.outcomes = r.outcomes[:0]
	for _, group := range r.groups.list {
		o := earlier[group.key]
		if o == nil {
			o = &outcome{key: group.key, drivers: make([]summary.Driver, count), again: make([]bool, count)}
			for number := range o.drivers {
				o.drivers[number] = r.newDriver(number)
			}
		}
		o.keys, o.live, o.summaries = group.keys, group.live, make([]summary.Summary, count)
		r.outcomes = append(r.outcomes, o)
	}
	r.collector.summaries[r.groups.scan.number] = count * len(r.outcomes)
}

// advance returns the summary that answers the epoch, or nil if its driver wants another wave.
func (r *groupResult) advance(o *outcome, number int) (summary.Summary, error) {
	c, merged := &r.groups.find(o.keys).cells[number], treeForm
	if c.held[multipathForm] != nil {
		if err := c.convertHeld(baseOrigin); err != nil {
			return nil, err
		}
		merged = multipathForm
	}
	if o.drivers[number] == nil {
		return c.get(merged), nil
	}
	return o.drivers[number].Advance(c.get(merged))
}

// flagWaiting marks the summaries that take part in the next wave.
func (r *groupResult) flagWaiting() {
	for _, o := range r.outcomes {
		for number, answering := range o.summaries {
			o.again[number] = answering == nil && !r.program.steady
		}
	}
}

func (r *groupResult) rows(ctx context.Context, oracle iter.Seq2[Place, Source]) ([]types.Row, error) {
	var rows []types.Row
	audits := newAudits(r)
	for _, o := range r.outcomes {
		if !o.live {
			continue
		}
		row := append(make(types.Row, 0, len(o.keys)+len(r.planned.Calls)), o.keys...)
		for i := range r.planned.Calls {
			call, number := &r.planned.Calls[i], r.planned.Uses[i]
			answer, err := call.AnswerWithin(r.planned.Summaries[number].Deadband, o.summaries[number], &r.collector.env)
			if err != nil {
				return nil, types.AsError(err).At(call.Position)
			}
			if row = append(row, call.Facet.Of(answer)); call.Facet.NeedsOracle() {
				audits.watch(o.key, number, call, &row[len(row)-1])
			}
		}
		rows = append(rows, row)
	}
	return rows, audits.run(ctx, oracle)
}
