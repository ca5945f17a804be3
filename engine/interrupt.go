package engine

import (
	"context"
	"time"
)

// watch is what can interrupt one run of a portal.
type watch struct {
	started    time.Time
	timeout    *time.Timer
	stopCaller func() bool
}

// watch shows a portal as running, and lets a cancel request, statement_timeout
// and the context of [Session.Run] interrupt it.
func (s *Session) watch(p *Portal) watch {
	w := watch{started: time.Now()}
	clear(s.warnedOf)
	if limit := s.settings.current.StatementTimeout; limit > 0 {
		w.timeout = time.AfterFunc(limit, func() { p.cancel(errTimeout) })
	}
	if s.caller != nil {
		w.stopCaller = context.AfterFunc(s.caller, func() { p.cancel(errCanceled) })
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.canceled || s.caller != nil && s.caller.Err() != nil {
		p.cancel(errCanceled)
	}
	s.interrupt = p.cancel
	a := &s.activity
	a.State, a.Query, a.Application = stateActive, p.Statement.shown, s.settings.current.ApplicationName
	a.TransactionStarted, a.QueryStarted, a.StateChanged = s.tx.started, w.started, w.started
	return w
}

func (s *Session) unwatch(w watch) {
	s.mu.Lock()
	s.interrupt = nil
	s.mu.Unlock()
	if w.timeout != nil {
		w.timeout.Stop()
	}
	if w.stopCaller != nil {
		w.stopCaller()
	}
	s.engine.metrics.statementSeconds.Observe(time.Since(w.started).Seconds())
}
