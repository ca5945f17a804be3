package engine

import (
	"context"
	"errors"
	"io"
	"maps"
	"time"

	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// A stopped view waits longer and longer before it tries again.
const (
	firstRetry = time.Second
	lastRetry  = time.Minute
)

// run fills the view until its query or ctx ends. Errors do not end it, because
// their causes pass: disks get room, and motes announce their attributes.
func (v *view) run(ctx context.Context) {
	defer close(v.halted)
	defer v.settle()
	v.engine.log.Info("view started", "view", v.Name, "last_epoch", v.status().LastEpoch)
	for wait := firstRetry; ; wait = min(2*wait, lastRetry) {
		before := v.status().LastEpoch
		err := v.follow(ctx)
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			v.setState(ViewFinished, nil)
			return
		}
		v.setState(ViewStopped, types.AsError(err))
		if v.status().LastEpoch > before {
			wait = firstRetry
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

func (v *view) setState(state string, reason *types.Error) {
	v.mu.Lock()
	changed := v.state != state || reason != nil && reason.Message != v.reason.Message
	v.state, v.reason = state, reason
	v.mu.Unlock()
	v.settle()
	if changed && reason != nil {
		v.engine.log.Warn("view stopped", "view", v.Name, "sqlstate", reason.Code, "error", reason.Message)
	} else if changed {
		v.engine.log.Info("view "+state, "view", v.Name)
	}
}

// follow runs the view's query once, in a session of its own, from where the
// stored epochs end.
func (v *view) follow(ctx context.Context) (err error) {
	login := Login{User: v.Owner, Settings: map[string]string{"clock": "live", "statement_timeout": "0", "application_name": v.Name}}
	maps.Copy(login.Settings, v.Settings)
	s, err := v.engine.newSession(login, false, viewBackend)
	if err != nil {
		return err
	}
	defer s.Close()
	defer s.rescue(&err)
	s.caller = ctx

	tree, err := parse.Query(v.SQL)
	if err != nil || !repeats(tree) && v.last.Number > 0 {
		return err
	}
	p := &Portal{Statement: &Statement{SQL: v.SQL, shown: shownText(v.SQL, nil), tree: tree}}
	if err := s.analyze(p.Statement); err != nil {
		return err
	}
	if !sameTypes(p.Statement.Columns, columnsOfView(v.View)) {
		return types.Errorf(types.DatatypeMismatch, "its query no longer gives the columns that are stored").
			WithHint("The network's attributes have changed. Create a new view for them.")
	}
	s.startPortal(p)
	defer p.close()
	defer s.unwatch(s.watch(p))
	return p.explain(v.record(p.ctx, s, p.Statement.plan))
}

// record stores each epoch of the query as it ends.
func (v *view) record(ctx context.Context, s *Session, plan *planner.Prepared) error {
	q, err := s.open(ctx, plan, nil, resumption(v.last, v.engine.network.Clock(), time.Now()))
	if err != nil {
		return err
	}
	defer q.Close()
	epoch := store.NewEpoch(v.View)
	s.out = &Handler{Epoch: func() error {
		ended := epoch
		epoch = store.NewEpoch(v.View)
		mark := store.Mark{Stored: time.Now(), Period: q.rows.Period()}
		if mark.Number, mark.Time = q.rows.Epoch(); mark.Period == 0 {
			mark.Number, mark.Time = 1, s.now()
		}
		return v.commit(s, ended, mark)
	}}
	for {
		row, err := q.Next()
		if errors.Is(err, io.EOF) {
			return s.out.Epoch()
		} else if err != nil {
			return err
		}
		// Storing an epoch makes about three more copies of it.
		if epoch.Add(row); int64(epoch.SizeBytes()) > v.engine.limits.MemoryBytes/4 {
			return v.engine.outOfMemory("Storing one epoch")
		}
	}
}

// origin is where a query's epochs begin.
type origin struct {
	epoch int64
	time  time.Time
}

// resumption numbers a view's next epoch so that its downtime shows as a gap.
func resumption(last store.Mark, clock network.Clock, wall time.Time) origin {
	now := clock.Now()
	if last.Period == 0 {
		return origin{last.Number + 1, now}
	}
	periodsIn := func(elapsed, period time.Duration) int64 { return max(1, int64((elapsed+period-1)/max(period, 1))) }
	if now.Before(last.Time) { // a replay has started again
		return origin{last.Number + periodsIn(wall.Sub(last.Stored), clock.RealTime(last.Period)), now}
	}
	periods := periodsIn(now.Sub(last.Time), last.Period)
	return origin{last.Number + periods, last.Time.Add(time.Duration(periods) * last.Period)}
}

// commit puts an epoch on disk, and only then shows it to readers and listeners.
func (v *view) commit(s *Session, epoch *store.Epoch, mark store.Mark) error {
	if epoch.SizeBytes() == 0 && mark.Number <= v.last.Number {
		return nil
	}
	epoch.Mark = mark
	var keepFrom int64
	if v.Retain > 0 && mark.Period > 0 {
		keepFrom = mark.Number - int64((v.Retain-1)/mark.Period)
	}
	if err := v.engine.store.Append(epoch, keepFrom); err != nil {
		return err
	}
	v.mu.Lock()
	v.last = mark
	v.mu.Unlock()
	v.engine.metrics.viewEpochs.Inc()
	v.setState(ViewRunning, nil)
	if epoch.SizeBytes() == 0 || !v.engine.listeners.heard(v.Name) {
		return nil
	}
	batch, err := v.notifications(epoch, s)
	if err == nil {
		v.engine.listeners.publish(v.Name, batch)
	}
	return err
}

func (v *view) notifications(epoch *store.Epoch, s *Session) ([]Notification, error) {
	columns := columnsOfView(v.View)
	record := &expr.Const{Typ: types.Record}
	toJSON := &expr.Call{Func: expr.Find("row_to_json", types.Record), Args: []expr.Expr{record}, Typ: types.JSON}
	var batch []Notification
	for rows := epoch.Rows(); ; {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return batch, nil
		} else if err != nil {
			return nil, err
		}
		record.Value = types.NewRecord(columns, row)
		payload, err := toJSON.Eval(&expr.Env{Context: s.ctx, Zone: s.settings.current.Format.Zone, Names: s.names})
		if err != nil {
			return nil, err
		}
		batch = append(batch, Notification{v.Name, payload.Text()})
	}
}
