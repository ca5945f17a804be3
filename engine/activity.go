package engine

import (
	"cmp"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

const (
	clientBackend = "client backend"
	viewBackend   = "materialized view"

	stateActive        = "active"
	stateIdle          = "idle"
	stateInTransaction = "idle in transaction"
	stateAborted       = "idle in transaction (aborted)"

	hiddenFromOthers = "<insufficient privilege>"
	hiddenAsSecret   = "<statement that may hold a password>"
	maxShownBytes    = 4096
)

// Activity is what a session is doing: a row of pg_stat_activity.
type Activity struct {
	PID                         uint32
	User, Database, Application string
	Backend                     string // "client backend" or "materialized view"
	Address                     net.Addr
	// State is "active", "idle" or the like. It is empty, as are Address and the
	// times, if the session is hidden from the one who asks.
	State string
	// Query is the running statement, or else the last one.
	Query string

	Connected, TransactionStarted, QueryStarted, StateChanged time.Time
}

// sessionTable holds the open sessions.
type sessionTable struct {
	mu      sync.Mutex
	byPID   map[uint32]*Session
	lastPID uint32
	clients int
}

func (t *sessionTable) add(s *Session, maxClients int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s.activity.Backend == clientBackend {
		if t.clients >= maxClients {
			return false
		}
		t.clients++
	}
	if t.byPID == nil {
		t.byPID = map[uint32]*Session{}
	}
	for s.pid == 0 || t.byPID[s.pid] != nil {
		t.lastPID = (t.lastPID + 1) % (1 << 31)
		s.pid = t.lastPID
	}
	s.activity.PID = s.pid
	t.byPID[s.pid] = s
	return true
}

func (t *sessionTable) remove(s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byPID[s.pid] == s && s.activity.Backend == clientBackend {
		t.clients--
	}
	delete(t.byPID, s.pid)
}

func (t *sessionTable) find(pid uint32) *Session {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byPID[pid]
}

func (t *sessionTable) all() []*Session {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.SortedFunc(maps.Values(t.byPID), func(a, b *Session) int { return cmp.Compare(a.pid, b.pid) })
}

func (t *sessionTable) countClients() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.clients
}

// Activity lists all sessions, as far as this one may see them.
func (s *Session) Activity() []Activity {
	var list []Activity
	for _, other := range s.engine.sessions.all() {
		other.mu.Lock()
		a := other.activity
		other.mu.Unlock()
		if !s.oversees(other) {
			a = Activity{PID: a.PID, User: a.User, Database: a.Database, Backend: a.Backend, Query: hiddenFromOthers}
		}
		list = append(list, a)
	}
	return list
}

// oversees reports whether s may see and end the statements of another session.
func (s *Session) oversees(other *Session) bool {
	return s.Superuser() || s.User() == other.User() && other.activity.Backend == clientBackend
}

// shownText returns what others may read of a text. It is nothing if any of
// its statements could set a password.
func shownText(sql string, trees []parse.Statement) string {
	for _, tree := range trees {
		switch tree.(type) {
		case *parse.CreateRole, *parse.AlterRole, *parse.Unsupported:
			return hiddenAsSecret
		}
	}
	if len(sql) > maxShownBytes {
		return strings.ToValidUTF8(strings.Clone(sql[:maxShownBytes]), "")
	}
	return sql
}

// Idle records that the session waits for its client, and returns the state of
// its transaction.
func (s *Session) Idle() Status {
	values := s.settings.current
	state, allowed := stateInTransaction, values.IdleInTransactionTimeout
	switch s.tx.status {
	case NoTransaction:
		state, allowed = stateIdle, values.IdleSessionTimeout
	case InFailedTransaction:
		state = stateAborted
	}

	s.mu.Lock()
	a := &s.activity
	a.State, a.StateChanged, a.TransactionStarted, a.Application = state, time.Now(), s.tx.started, values.ApplicationName
	s.mu.Unlock()

	s.stopIdling()
	if allowed > 0 {
		s.idleTimer = time.AfterFunc(allowed, func() { s.Terminate(idledTooLong(state)) })
	}
	return s.tx.status
}

func idledTooLong(state string) *types.Error {
	const idleSessionTimeout, idleInTransactionTimeout types.Code = "57P05", "25P03"
	if state == stateIdle {
		return types.Errorf(idleSessionTimeout, "terminating connection due to idle-session timeout")
	}
	return types.Errorf(idleInTransactionTimeout, "terminating connection due to idle-in-transaction timeout")
}

func (s *Session) stopIdling() {
	if s.idleTimer != nil {
		s.idleTimer.Stop()
		s.idleTimer = nil
	}
}
