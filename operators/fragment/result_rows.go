package fragment

import (
	"context"
	"iter"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// rowResult gathers the rows of a scan that motes do not group.
type rowResult struct {
	collector *Collector
	batches   batches
	list      []types.Row
	bytes     int
}

func newRowResult(c *Collector, scan int) *rowResult {
	return &rowResult{collector: c, batches: batches{task: new(Task), scan: c.program.scans[scan]}}
}

func (r *rowResult) begin() error { return nil }

func (r *rowResult) open(step Step) {
	if r.batches.task.step = step; r.batches.wanted() {
		r.batches.reset()
		r.list, r.bytes = nil, 0
	}
}

// next decodes a section's rows, unless they have come before.
func (r *rowResult) next(s section, src []byte, from sender) ([]types.Row, []byte, error) {
	batch, rest, err := r.batches.readNew(s, src, from)
	if err != nil || batch.count == 0 {
		return nil, rest, err
	}
	values, err := readRows(nil, r.batches.scan.Keys, batch.body, batch.count)
	if err != nil {
		return nil, nil, err
	}
	return splitRows(values, batch.count), rest, nil
}

func (r *rowResult) absorb(s section, src []byte, from sender) ([]byte, error) {
	const rowBytes = 24
	rows, rest, err := r.next(s, src, from)
	if err != nil {
		return nil, err
	}
	r.list = append(r.list, rows...)
	for _, row := range rows {
		r.bytes += rowBytes
		for _, v := range row {
			r.bytes += v.SizeBytes()
		}
	}
	return rest, r.collector.checkMemory(r.bytes)
}

func (r *rowResult) close() (bool, error)           { return false, nil }
func (r *rowResult) appendParams(dst []byte) []byte { return dst }
func (r *rowResult) sizeBytes() int                 { return r.bytes }

func (r *rowResult) rows(context.Context, iter.Seq2[Place, Source]) ([]types.Row, error) {
	return r.list, nil
}

// centralResult groups and summarises rows at the base station, for routing collect.
type centralResult struct {
	*groupResult
	raw *rowResult
	env expr.Env
}

func newCentralResult(c *Collector, scan int) *centralResult {
	scans := make([]Scan, len(c.plan.Scans))
	scans[scan] = c.plan.Scans[scan].packed()
	return &centralResult{
		groupResult: newGroupResult(c, newProgram(scans, false, false), scan),
		raw:         newRowResult(c, scan),
		env:         expr.Env{Row: make(types.Row, len(scans[scan].Columns))},
	}
}

func (r *centralResult) open(step Step) {
	r.raw.open(step)
	r.groupResult.open(step)
	r.env.Now = step.Time
}

func (r *centralResult) absorb(s section, src []byte, from sender) ([]byte, error) {
	rows, rest, err := r.raw.next(s, src, from)
	for i := 0; i < len(rows) && err == nil; i++ {
		for j, key := range r.raw.batches.scan.Keys {
			r.env.Row[key.(*expr.Column).Slot] = rows[i][j]
		}
		_, err = r.groups.add(&r.env)
	}
	return rest, err
}
