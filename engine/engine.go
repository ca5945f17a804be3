// Package engine runs statements for connections. It keeps their settings,
// transactions, prepared statements and cursors, and for all of them together
// the roles and the materialized views.
//
// A [Session] is one connection. Clients inside the process need only
// [Session.Run]; its other methods are the steps of the PostgreSQL protocol.
// Errors that users should see are [*types.Error].
//
// It is not a public API.
package engine

import (
	"cmp"
	"context"
	"log/slog"
	"runtime/debug"
	"strconv"
	"sync"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/catalog/pgcatalog"
	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

// DefaultUser is the name of the first role, unless [Config] gives another.
const DefaultUser = "rootward"

// ErrShutdown is what running statements end with when the server stops.
var ErrShutdown = types.Errorf(types.AdminShutdown, "terminating connection because the server is stopping")

// Config is what an engine is made from. Only Network is required.
type Config struct {
	Network network.Network
	// Defaults replaces the defaults of settings.
	Defaults map[string]string
	// DataDir keeps views and roles. Without it, neither can be created.
	DataDir string
	// User names the first role, which is always a superuser. Password, if set,
	// is its password for this run, in place of any stored one.
	User, Password string
	Logger         *slog.Logger
	Limits         Limits
}

// Engine is one server's state. It is safe for concurrent use.
type Engine struct {
	network  network.Network
	hub      network.Hub
	catalog  *catalog.Catalog
	system   *pgcatalog.System
	store    *store.Store
	defaults *settings.Values
	limits   Limits
	log      *slog.Logger
	metrics  *metrics
	started  time.Time

	ctx  context.Context
	stop context.CancelCauseFunc

	sessions  sessionTable
	listeners listeners
	queries   chan struct{} // holds a token for each query that uses the network

	changing sync.Mutex // held while roles or views change
	roles    roleTable
	views    viewTable
}

// New opens the data folder, and resumes its materialized views.
func New(config Config) (*Engine, error) {
	e := &Engine{
		network: config.Network,
		started: time.Now(),
		catalog: catalog.New(config.Network),
		limits:  config.Limits.orDefaults(),
		log:     cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
	}
	e.queries = make(chan struct{}, e.limits.RunningQueries)
	e.metrics = newMetrics(e)
	if err := e.setDefaults(config.Defaults); err != nil {
		return nil, err
	}
	e.catalog.AddFuncs(catalog.System, sessionFuncs()...)
	e.catalog.AddTableFuncs(catalog.System, getKeywords)
	if err := e.addSystemTables(); err != nil {
		return nil, err
	}

	var err error
	if e.system, err = pgcatalog.Install(e.catalog, func(ctx context.Context) pgcatalog.Session { return SessionOf(ctx) }); err != nil {
		return nil, err
	}
	if e.store, err = store.Open(config.DataDir); err != nil {
		return nil, err
	}
	e.ctx, e.stop = context.WithCancelCause(context.Background())
	if err = e.loadRoles(cmp.Or(config.User, DefaultUser), config.Password); err == nil {
		err = e.loadViews()
	}
	if err != nil {
		_ = e.Close()
		return nil, err
	}
	return e, nil
}

func (e *Engine) setDefaults(texts map[string]string) error {
	values, err := settings.Defaults().With("packet_bytes", strconv.Itoa(e.network.Info().PacketBytes), settings.FromDefault)
	if err != nil {
		return err
	}
	sim, simulated := e.network.(network.Simulated)
	if simulated {
		values = values.WithConditions(sim.Conditions())
	}
	if values, err = values.WithAll(texts, settings.FromCommandLine); err != nil {
		return err
	}
	if !simulated && (values.Clock.Private() || values.Conditions != settings.Defaults().Conditions) {
		return errNotSimulated
	}
	if simulated && values.Conditions != sim.Conditions() {
		sim.SetConditions(values.Conditions)
	}
	e.defaults = values.
		Fix("max_connections", strconv.Itoa(e.limits.Connections), settings.FromDefault).
		Fix("work_mem", strconv.FormatInt(e.limits.MemoryBytes>>10, 10)+"kB", settings.FromDefault)
	return nil
}

// Close ends every session's statement, stops the views between two epochs,
// and releases the data folder.
func (e *Engine) Close() error {
	e.stop(ErrShutdown)
	e.changing.Lock()
	defer e.changing.Unlock()
	for _, v := range e.views.all() {
		v.halt()
	}
	return e.store.Close()
}

// Network returns the live network.
func (e *Engine) Network() network.Network { return e.network }

// Catalog returns the tables and functions that statements can name.
func (e *Engine) Catalog() *catalog.Catalog { return e.catalog }

// Limits returns the limits in force.
func (e *Engine) Limits() Limits { return e.limits }

// Logger returns the server's log.
func (e *Engine) Logger() *slog.Logger { return e.log }

// Panicked logs what recover returned, and gives the error to show in its place.
func (e *Engine) Panicked(cause any) *types.Error {
	e.metrics.panics.Inc()
	e.log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
	return types.Errorf(types.InternalError, "internal error: %v", cause).
		WithHint("This is a fault in Rootward. The server's log has the details.")
}
