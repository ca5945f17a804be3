package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// The states of a materialized view.
const (
	ViewRunning  = "running"
	ViewFinished = "finished" // its query has no more epochs
	ViewStopped  = "stopped"  // by an error; it tries again from time to time
)

// ViewStatus is a row of rootward_views.
type ViewStatus struct {
	Name, Owner, SQL string
	State            string
	// Reason is why the view has stopped.
	Reason *types.Error
	Retain time.Duration // 0 to keep all rows
	// LastEpoch is the newest epoch that is stored, or 0. LastTime is its time.
	LastEpoch int64
	LastTime  time.Time
}

// view is a materialized view with the goroutine that fills it.
type view struct {
	*store.View
	engine   *Engine
	relation *catalog.Relation

	cancel context.CancelFunc
	halted chan struct{}
	// settled is closed after the first epoch, or the first error.
	settled chan struct{}
	settle  func()

	mu     sync.Mutex
	last   store.Mark // readers see no further, since only so far is surely on disk
	state  string
	reason *types.Error
}

// viewTable holds the views in force. It changes under [Engine.changing].
type viewTable struct {
	mu     sync.Mutex
	byName map[string]*view
}

func (t *viewTable) find(name string) *view {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byName[name]
}

func (t *viewTable) all() []*view {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.SortedFunc(maps.Values(t.byName), func(a, b *view) int { return strings.Compare(a.Name, b.Name) })
}

// set removes the name if v is nil.
func (t *viewTable) set(name string, v *view) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byName == nil {
		t.byName = map[string]*view{}
	}
	if t.byName[name] = v; v == nil {
		delete(t.byName, name)
	}
}

func (e *Engine) loadViews() error {
	stored, err := e.store.Views()
	if err != nil {
		return err
	}
	wanted := map[string]*store.View{}
	for i := range stored {
		wanted[stored[i].Name] = &stored[i]
	}
	return e.reconcileViews(wanted)
}

// reconcileViews stops and starts views until those in force are the wanted ones.
func (e *Engine) reconcileViews(wanted map[string]*store.View) error {
	for _, v := range e.views.all() {
		if wanted[v.Name] != v.View {
			e.catalog.Drop(v.relation)
			e.views.set(v.Name, nil)
			v.halt()
			e.log.Info("view dropped", "view", v.Name)
		}
	}
	// One view may read another, so all are in the catalog before any runs.
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		if e.views.find(name) != nil {
			continue
		}
		v, err := e.addView(wanted[name])
		if err != nil {
			return err
		}
		ctx, cancel := context.WithCancel(e.ctx)
		v.cancel = cancel
		defer func() { go v.run(ctx) }()
		e.views.set(name, v)
	}
	return nil
}

func (e *Engine) addView(definition *store.View) (*view, error) {
	last, err := e.store.Last(definition)
	if err != nil {
		return nil, err
	}
	v := &view{View: definition, engine: e, last: last, state: ViewRunning, halted: make(chan struct{}), settled: make(chan struct{})}
	v.settle = sync.OnceFunc(func() { close(v.settled) })
	v.relation = &catalog.Relation{
		Schema: catalog.Public, Name: v.Name, Kind: catalog.Materialized, Owner: v.Owner, SQL: v.SQL, Table: viewRows{v},
	}
	if v.Retain > 0 {
		v.relation.Options = []string{"retain=" + types.FormatText(types.Interval, intervalOf(v.Retain), nil)}
	}
	return v, e.catalog.Add(v.relation)
}

func intervalOf(d time.Duration) types.Value {
	return types.NewInterval(types.Span{Days: int32(d / day), Micros: (d % day).Microseconds()})
}

// halt returns when the view writes no more.
func (v *view) halt() {
	v.cancel()
	<-v.halted
}

func (v *view) status() ViewStatus {
	v.mu.Lock()
	defer v.mu.Unlock()
	return ViewStatus{
		Name: v.Name, Owner: v.Owner, SQL: v.SQL, State: v.state, Reason: v.reason,
		Retain: v.Retain, LastEpoch: v.last.Number, LastTime: v.last.Time,
	}
}

// Views lists the materialized views in order of name.
func (e *Engine) Views() []ViewStatus {
	var list []ViewStatus
	for _, v := range e.views.all() {
		list = append(list, v.status())
	}
	return list
}

func (e *Engine) countStoppedViews() int {
	return len(slices.DeleteFunc(e.Views(), func(v ViewStatus) bool { return v.State != ViewStopped }))
}

// viewRows is a view as a table.
type viewRows struct{ view *view }

func (t viewRows) Name() string            { return t.view.Name }
func (t viewRows) Columns() []types.Column { return columnsOfView(t.view.View) }

func columnsOfView(v *store.View) []types.Column {
	columns := make([]types.Column, len(v.Columns))
	for i, c := range v.Columns {
		columns[i] = types.Column{Name: c.Name, Type: c.Type}
	}
	return columns
}

func (t viewRows) Rows(env *expr.Env, ranges []relational.Range) (relational.RowReader, error) {
	status := t.view.status()
	if s := SessionOf(env.Context); s != nil && status.State == ViewStopped && !s.warnedOf[t.view] {
		s.warnedOf[t.view] = true
		s.notify(types.Notice{
			Warning: true,
			Message: fmt.Sprintf("materialized view %q has stopped: %s", status.Name, status.Reason.Message),
			Detail:  fmt.Sprintf("Its rows end at epoch %d. It goes on by itself once the cause is gone.", status.LastEpoch),
			Hint:    status.Reason.Hint,
		})
	}
	return t.view.engine.store.Read(t.view.View, status.LastEpoch, ranges), nil
}
