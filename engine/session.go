package engine

import (
	"cmp"
	"context"
	"net"
	"sync"
	"time"

	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/types"
)

var (
	errCanceled = types.Errorf(types.QueryCanceled, "canceling statement due to user request")
	errTimeout  = types.Errorf(types.QueryCanceled, "canceling statement due to statement timeout")
	errClosed   = types.Errorf(types.ConnectionFailure, "the connection is closed")
)

// Login describes a client that has been authenticated, if it had to be.
type Login struct {
	// User is the first role if it is empty. Database may be any name.
	User, Database string
	// Settings are the connection's own defaults.
	Settings map[string]string
	Address  net.Addr // nil inside the process
	// OnNotification says that [Session.TakeNotifications] has something. It is
	// called from any goroutine, and must not block.
	OnNotification func()
}

// Session is one connection. One goroutine uses it at a time, but any may call
// Cancel, Terminate, Context and PID.
type Session struct {
	engine *Engine
	login  Login
	guest  bool // no role has the user's name
	pid    uint32
	names  types.Names

	ctx context.Context
	end context.CancelCauseFunc

	out       *Handler
	caller    context.Context // of Run, while it runs
	idleTimer *time.Timer
	warnedOf  map[*view]bool // the stopped views that the statement has read

	private     privateNetwork
	settings    settingScopes
	initial     *settings.Values // what RESET returns to
	reported    *settings.Values
	tx          transaction
	statements  map[string]*Statement
	keptBytes   int
	lastQuery   *Statement
	portals     map[string]*Portal
	portalsMade int64
	channels    map[string]bool

	mu        sync.Mutex // guards the rest
	activity  Activity
	interrupt context.CancelCauseFunc // of the running statement
	canceled  bool                    // since the client's request began
	inbox     []Notification
	inboxSize int
}

type sessionKey struct{}

// SessionOf returns the session whose statement runs under ctx, or nil.
func SessionOf(ctx context.Context) *Session {
	s, _ := ctx.Value(sessionKey{}).(*Session)
	return s
}

// Connect starts a session, which the caller must close. It checks no password:
// see [Engine.PasswordRequired].
func (e *Engine) Connect(login Login) (*Session, error) {
	login.User = cmp.Or(login.User, e.roles.first)
	guest, err := e.admit(login)
	if err != nil {
		return nil, err
	}
	s, err := e.newSession(login, guest, clientBackend)
	if err != nil {
		return nil, err
	}
	e.metrics.logins.Inc()
	e.log.Debug("connected", "pid", s.pid, "user", login.User, "client", login.Address)
	return s, nil
}

func (e *Engine) newSession(login Login, guest bool, backend string) (*Session, error) {
	if e.ctx.Err() != nil {
		return nil, ErrShutdown
	}
	login.Database = cmp.Or(login.Database, DefaultUser)
	s := &Session{
		engine: e, login: login, guest: guest, out: &Handler{},
		statements: map[string]*Statement{}, portals: map[string]*Portal{}, channels: map[string]bool{}, warnedOf: map[*view]bool{},
	}
	if err := s.startSettings(); err != nil {
		return nil, err
	}
	s.names = e.system.Names(s)
	now := time.Now()
	s.activity = Activity{
		User: login.User, Database: login.Database, Address: login.Address, Backend: backend,
		Application: s.initial.ApplicationName, State: stateIdle, Connected: now, StateChanged: now,
	}
	s.ctx, s.end = context.WithCancelCause(context.WithValue(e.ctx, sessionKey{}, s))
	if !e.sessions.add(s, e.limits.Connections) {
		s.end(errClosed)
		return nil, e.limits.TooManyConnections()
	}
	return s, nil
}

// Close rolls back the session's transaction and ends its queries.
func (s *Session) Close() {
	s.end(errClosed)
	s.stopIdling()
	s.closePortals(func(*Portal) bool { return true })
	s.setListening("", false)
	s.engine.sessions.remove(s)
	s.engine.log.Debug("disconnected", "pid", s.pid, "reason", context.Cause(s.ctx))
}

// PID is the number that names the session in pg_stat_activity.
func (s *Session) PID() uint32 { return s.pid }

// User returns the name that the session logged in with.
func (s *Session) User() string { return s.login.User }

// Database returns the database name that the client asked for.
func (s *Session) Database() string { return s.login.Database }

// Context ends when the session does, with the reason as its cause.
func (s *Session) Context() context.Context { return s.ctx }

// Terminate ends the running statement and all later ones, for a reason.
func (s *Session) Terminate(reason *types.Error) { s.end(reason) }

// Cancel ends the running statement, if there is one.
func (s *Session) Cancel() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.canceled = true
	if s.interrupt != nil {
		s.interrupt(errCanceled)
	}
}

// rescue turns a panic into the error of one statement. It must be deferred.
func (s *Session) rescue(err *error) {
	if cause := recover(); cause != nil {
		*err = s.engine.Panicked(cause)
	}
}

// Fail aborts the transaction because of an error, which it returns as the
// client should see it. Every error of a protocol step must pass through it.
func (s *Session) Fail(err error) *types.Error {
	e := types.AsError(err)
	s.abort()
	s.engine.metrics.errors.WithLabelValues(string(e.Code)).Inc()
	// Messages can quote a statement, and so a password. Only those about the
	// server's own state go to the log.
	switch e.Code {
	case types.DiskFull, types.IOError, types.DataCorrupted, types.OutOfMemory, types.ConfigurationLimitExceeded:
		s.engine.log.Warn("statement failed", "pid", s.pid, "user", s.User(), "sqlstate", e.Code, "error", e.Message)
	default:
		s.engine.log.Debug("statement failed", "pid", s.pid, "user", s.User(), "sqlstate", e.Code)
	}
	return e
}
