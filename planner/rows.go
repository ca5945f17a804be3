package planner

import (
	"cmp"
	"io"
	"time"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// Rows is a running query. One goroutine uses it at a time.
type Rows struct {
	statement *statement
	env       *expr.Env
	epochs    *epochs // nil unless the query uses the network
	iterator  relational.Iterator
	row       types.Row
	err       error // once the rows have ended
}

// Next returns a row that is valid until the next call, or io.EOF after the last.
func (r *Rows) Next() (types.Row, error) {
	if r.err != nil {
		return nil, r.err
	}
	more, err := r.iterator.Next()
	if more && err == nil {
		for i, slot := range r.statement.plan.Result {
			r.row[i] = r.env.Row[slot]
		}
		return r.row, nil
	}
	if err == nil && r.epochs != nil {
		err = r.epochs.finishEpoch()
	}
	r.Close()
	if err != nil {
		r.err = cmp.Or(relational.Cancellation(r.env.Context), err)
	}
	return nil, r.err
}

// Close ends the query, on the motes too. Closing again does nothing.
func (r *Rows) Close() {
	if r.err != nil {
		return
	}
	r.err = io.EOF
	r.iterator.Close()
	if r.epochs != nil {
		r.epochs.close()
	}
}

// Period returns the time between epochs, which is 0 unless the query is continuous.
func (r *Rows) Period() time.Duration { return r.statement.schedule.period }

// Endless reports whether the query has neither a FOR nor a LIMIT that ends it.
func (r *Rows) Endless() bool { return r.statement.endless }

// Duration returns the network time from the first epoch to the last. It is 0
// if the query does not say how many there are.
func (r *Rows) Duration() time.Duration { return r.statement.schedule.duration() }

// Epoch returns the latest epoch that the query has reached, or 0 before the
// first. Within [Runtime.BeforeWait] that is the one just finished.
func (r *Rows) Epoch() (number int64, at time.Time) {
	if r.epochs == nil || r.epochs.latest == nil {
		return 0, time.Time{}
	}
	return r.epochs.latest.Number, r.epochs.latest.Time
}
