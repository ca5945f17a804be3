package engine

import (
	"context"
	"errors"
	"io"
	"iter"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/planner"
	"github.com/rootward/rootward/types"
)

// longQuery is how long a SELECT may run before it is worth advice on streaming.
const longQuery = 10 * time.Second

// errEpochEnd is how a query that pauses says that an epoch's rows are all out.
var errEpochEnd = errors.New("end of epoch")

// query is a running query of a session.
type query struct {
	session  *Session
	rows     *planner.Rows
	clock    network.Clock
	admitted bool // it counts among the running queries

	// The coroutine of a query that pauses at epochs.
	yield  func(types.Row, error) bool
	resume func() (types.Row, error, bool)
	stop   func()
}

// runtime gathers what the planner needs to run a query for the session.
func (s *Session) runtime(ctx context.Context, plan *planner.Prepared, params []types.Value) (context.Context, planner.Runtime, error) {
	e, values := s.engine, s.settings.current
	s.tx.queried = true
	rt := planner.Runtime{
		Params: params, Network: e.network, Hub: &e.hub, Summaries: values.Summaries, Radio: values.Radio,
		Zone: values.Format.Zone, Names: s.names, Now: s.now(),
		MemoryBytes: e.limits.MemoryBytes, MinPeriod: e.limits.MinPeriod, Notify: s.notify,
	}
	if !values.Clock.Private() {
		return ctx, rt, nil
	}
	// Each query gets a fresh copy, so that it repeats exactly. Other statements
	// keep the last one, so that the table motes shows what that query cost.
	if plan.UsesNetwork() || s.private.Network == nil || s.private.clock != values.Clock || s.private.conditions != values.Conditions {
		copied, err := e.network.(network.Simulated).Private(rt.Now, values.Conditions)
		if err != nil {
			return nil, rt, err
		}
		s.private = privateNetwork{copied, values.Clock, values.Conditions}
	}
	rt.Network, rt.Hub, rt.MinPeriod = s.private.Network, nil, 0
	return catalog.WithNetwork(ctx, rt.Network), rt, nil
}

func (s *Session) startQuery(p *Portal, tag string, plan *planner.Prepared, params []types.Value) (outcome, error) {
	q, err := s.open(p.ctx, plan, params, origin{})
	if err != nil {
		return outcome{}, err
	}
	return outcome{tag: tag, counted: true, rows: q, columns: plan.Columns}, nil
}

// open starts a query, at the clock unless it has another origin.
func (s *Session) open(ctx context.Context, plan *planner.Prepared, params []types.Value, from origin) (*query, error) {
	ctx, rt, err := s.runtime(ctx, plan, params)
	if err != nil {
		return nil, err
	}
	q := &query{session: s}
	if plan.UsesNetwork() {
		if err := s.engine.admitQuery(); err != nil {
			return nil, err
		}
		q.admitted, q.clock, rt.BeforeWait = true, rt.Network.Clock(), q.endEpoch
	}
	if from.epoch > 1 {
		rt.FirstEpoch, rt.Now = from.epoch, from.time
	}
	defer func() {
		if q.rows == nil {
			q.Close()
		}
	}()
	q.rows, err = plan.Open(ctx, rt)
	return q, err
}

func (q *query) take() (types.Row, error) {
	row, err := q.rows.Next()
	if err != nil {
		return nil, err
	}
	return row, checkRow(row)
}

func (q *query) Next() (types.Row, error) {
	if q.resume == nil {
		return q.take()
	}
	row, err, running := q.resume()
	if !running {
		return nil, io.EOF
	}
	return row, err
}

func (q *query) Close() {
	if q.admitted {
		q.admitted = false
		defer q.session.engine.releaseQuery()
	}
	if q.stop != nil {
		q.stop()
	}
	if q.rows != nil {
		q.rows.Close()
	}
}

func (q *query) endEpoch() error {
	if q.yield != nil && !q.yield(nil, errEpochEnd) {
		return errCanceled
	}
	return q.session.out.epoch()
}

// pauseAtEpochs makes Next return errEpochEnd after each epoch, in place of
// going on to wait for the next.
func (q *query) pauseAtEpochs() {
	q.resume, q.stop = iter.Pull2(func(yield func(types.Row, error) bool) {
		q.yield = yield
		for {
			if row, err := q.take(); !yield(row, err) || err != nil {
				return
			}
		}
	})
}

// nextEpoch returns when the epoch after the latest is due.
func (q *query) nextEpoch() time.Time {
	_, at := q.rows.Epoch()
	return at.Add(q.rows.Period())
}

// adviseStreaming speaks up before a SELECT that a client may sit on in silence.
func (s *Session) adviseStreaming(p *Portal) {
	q, ok := p.rows.(*query)
	if !ok || p.copy != nil || q.rows.Period() == 0 || s.caller != nil {
		return
	}
	message := "this query runs until it is canceled"
	if !q.rows.Endless() {
		length := q.clock.RealTime(q.rows.Duration())
		if length <= longQuery {
			return
		}
		message = "this query will run for " + length.Round(time.Second).String()
	}
	s.notify(types.Notice{
		Message: message + ", and many clients show no row until a query ends",
		Hint: `To see rows as they come, use COPY (query) TO STDOUT, a cursor or a fetch size (in psql: \set FETCH_COUNT 1), ` +
			"or CREATE MATERIALIZED VIEW and LISTEN.",
	})
	_ = s.out.epoch() // a failure shows again at the first row
}
