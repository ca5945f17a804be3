package fragment

import (
	"time"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// reader passes the rows of a source through a scan's filter.
type reader struct {
	scan    *stage
	env     expr.Env
	request Request
	place   Place
	epoch   int64
	// accept takes the row in env, and reports whether it wants more.
	accept func(env *expr.Env) (more bool, err error)
	yield  func(types.Row) bool // r.row, bound once
	placed bool                 // the scan has a column that comes from the place
	err    error
}

func newReader(scan *stage, accept func(*expr.Env) (bool, error)) *reader {
	r := &reader{scan: scan, accept: accept, placed: max(scan.epoch, scan.nodeID, scan.parent, scan.depth) >= 0}
	r.request = Request{Columns: scan.Columns, Log: scan.Log, Row: make(types.Row, len(scan.Columns))}
	r.yield = r.row
	return r
}

// read runs the scan over one mote's sample or log.
func (r *reader) read(source Source, place Place, epoch int64, now time.Time) error {
	r.place, r.epoch, r.env.Now, r.err = place, epoch, now, nil
	r.request.From, r.request.To, r.request.Now = time.Time{}, now, now
	if r.scan.Log {
		if some, err := r.narrow(); !some {
			return err
		}
	}
	source.Read(&r.request, r.yield)
	return r.err
}

// narrow applies the bounds on time, and reports whether any time is left between them.
func (r *reader) narrow() (bool, error) {
	from, to := r.request.From.UnixMicro(), r.request.To.UnixMicro()
	if r.scan.From != nil {
		v, err := r.scan.From.Eval(&r.env)
		if err != nil || v.IsNull() {
			return false, err
		}
		from = max(from, v.Int())
	}
	if r.scan.To != nil {
		v, err := r.scan.To.Eval(&r.env)
		if err != nil || v.IsNull() {
			return false, err
		}
		to = min(to, v.Int())
	}
	r.request.From, r.request.To = time.UnixMicro(from).UTC(), time.UnixMicro(to).UTC()
	return from <= to, nil
}

func (r *reader) row(row types.Row) (more bool) {
	if r.env.Row = row; r.placed {
		r.fillPlace(row)
	}
	if r.scan.Filter != nil {
		var pass types.Value
		if pass, r.err = r.scan.Filter.Eval(&r.env); r.err != nil || !pass.Bool() {
			return r.err == nil
		}
	}
	more, r.err = r.accept(&r.env)
	return more && r.err == nil
}

func (r *reader) fillPlace(row types.Row) {
	set := func(slot int, n int64) {
		if slot >= 0 {
			row[slot] = types.NewInt(n)
		}
	}
	set(r.scan.epoch, r.epoch)
	set(r.scan.nodeID, int64(r.place.Mote))
	set(r.scan.depth, int64(r.place.Depth))
	if r.place.Depth > 0 {
		set(r.scan.parent, int64(r.place.Parent))
	} else if r.scan.parent >= 0 {
		row[r.scan.parent] = types.Null
	}
}
