package engine

import (
	"cmp"
	"time"

	"github.com/rootward/rootward/types"
)

// Limits bound what clients can take. A zero field stands for its default.
type Limits struct {
	Connections int
	// RunningQueries counts the statements, cursors and views that use the network.
	RunningQueries int
	// MemoryBytes is for the sorts, joins and other held rows of one statement.
	MemoryBytes  int64
	MessageBytes int
	LoginTime    time.Duration
	// MinPeriod is the shortest sample period on the live clock.
	MinPeriod time.Duration
}

// Limits that no flag changes.
const (
	maxPortals           = 1000     // open cursors and portals of one connection
	maxStatements        = 10_000   // prepared statements of one connection
	maxKeptBytes         = 32 << 20 // of the texts and parameters of both
	maxSavepoints        = 10_000
	maxPendingChanges    = 1000 // to roles, views and channels, in one transaction
	maxChannels          = 1000
	maxNotificationBytes = 32 << 20 // that wait for one listener
	maxViews             = 200
	maxRoles             = 10_000
	maxRowBytes          = 64 << 20
)

var errKeepsTooMuch = tooMany("bytes in prepared statements and cursors", maxKeptBytes).WithHint("DEALLOCATE or CLOSE some.")

func (l Limits) orDefaults() Limits {
	return Limits{
		Connections:    cmp.Or(max(l.Connections, 0), 1000),
		RunningQueries: cmp.Or(max(l.RunningQueries, 0), 1000),
		MemoryBytes:    cmp.Or(max(l.MemoryBytes, 0), 256<<20),
		MessageBytes:   cmp.Or(max(l.MessageBytes, 0), 16<<20),
		LoginTime:      cmp.Or(max(l.LoginTime, 0), 30*time.Second),
		MinPeriod:      cmp.Or(max(l.MinPeriod, 0), time.Millisecond),
	}
}

// TooManyConnections is the refusal of one connection more than the limit.
func (l Limits) TooManyConnections() *types.Error {
	return types.Errorf(types.TooManyConnections, "sorry, too many clients already").
		WithDetail("The server takes %d connections.", l.Connections).
		WithHint("Close some, or raise --max-connections.")
}

func tooMany(what string, limit int) *types.Error {
	return types.Errorf(types.ProgramLimitExceeded, "too many %s: the limit is %d", what, limit)
}

func sizeOfRow(row types.Row) int {
	size := 0
	for _, value := range row {
		size += value.SizeBytes()
	}
	return size
}

// checkRow refuses a row that would be too large to encode. Its values cost
// the planner little if they are all the same long text.
func checkRow(row types.Row) error {
	if sizeOfRow(row) > maxRowBytes {
		return tooMany("bytes in one row", maxRowBytes)
	}
	return nil
}

// admitQuery takes one of the places for queries that use the network.
func (e *Engine) admitQuery() error {
	select {
	case e.queries <- struct{}{}:
		return nil
	default:
		return types.Errorf(types.ConfigurationLimitExceeded, "too many running queries: the limit is %d", cap(e.queries)).
			WithHint("End some that pg_stat_activity lists, close cursors, or raise --max-queries.")
	}
}

func (e *Engine) releaseQuery() { <-e.queries }

func (e *Engine) outOfMemory(what string) *types.Error {
	return types.Errorf(types.OutOfMemory, "out of memory").
		WithDetail("%s needs more than the %d MB that a statement may use.", what, e.limits.MemoryBytes>>20)
}
