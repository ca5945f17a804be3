package engine

import (
	"maps"

	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/types"
)

// change is one statement's effect on roles and views. It runs on a draft: first
// to check it, and again at the commit, when others may have got there first.
type change func(*draft) error

// draft is the roles and views as a transaction would leave them.
type draft struct {
	roles  roleSet
	views  map[string]*store.View
	writes []store.Change
	// notices are for the statement that made the last change.
	notices []types.Notice
}

func (e *Engine) draftAfter(changes []change) (*draft, error) {
	d := &draft{roles: maps.Clone(e.roles.get()), views: map[string]*store.View{}}
	for _, v := range e.views.all() {
		d.views[v.Name] = v.View
	}
	for _, c := range changes {
		d.notices = nil
		if err := c(d); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// apply stores changes as one, and then puts them in force.
func (e *Engine) apply(changes []change) (*draft, error) {
	e.changing.Lock()
	defer e.changing.Unlock()
	if e.ctx.Err() != nil {
		return nil, ErrShutdown
	}
	d, err := e.draftAfter(changes)
	if err != nil || len(d.writes) == 0 {
		return d, err
	}
	if err := e.store.Apply(d.writes...); err != nil {
		return nil, err
	}
	e.logRoleChanges(e.roles.get(), d.roles)
	e.roles.current.Store(&d.roles)
	return d, e.reconcileViews(d.views)
}

func (e *Engine) logRoleChanges(before, after roleSet) {
	for name, role := range after {
		if before[name] != role {
			e.log.Info("role changed", "role", name, "superuser", role.Superuser, "login", role.Login, "has_password", role.Verifier != "")
		}
	}
	for name := range before {
		if _, kept := after[name]; !kept {
			e.log.Info("role dropped", "role", name)
		}
	}
}

// change takes effect at once, or after BEGIN, at the commit.
func (s *Session) change(c change) (err error) {
	var d *draft
	switch {
	case s.modes().ReadOnly == "on":
		return types.Errorf(types.ReadOnlySQLTransaction, "cannot change views or roles in a read-only transaction")
	case s.tx.status == NoTransaction:
		d, err = s.engine.apply([]change{c})
	case len(s.tx.changes) >= maxPendingChanges:
		return tooMany("changes in one transaction", maxPendingChanges)
	default:
		s.tx.changes = append(s.tx.changes, c) // an error takes it out again
		d, err = s.engine.draftAfter(s.tx.changes)
	}
	if err != nil {
		return err
	}
	for _, n := range d.notices {
		s.notify(n)
	}
	return nil
}

// skipIf turns an error into a notice under IF EXISTS or IF NOT EXISTS.
func (d *draft) skipIf(skip bool, err *types.Error) error {
	if !skip {
		return err
	}
	d.notices = append(d.notices, types.Notice{Message: err.Message + ", skipping"})
	return nil
}
