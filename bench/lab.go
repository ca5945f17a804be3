package bench

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// A lab is one run of an experiment, connected to one network at a time. After the first
// error it does nothing and measures NaN, so experiments need not check each step.
type lab struct {
	Result
	ctx     context.Context
	options Options
	err     error

	engine  *engine.Engine
	session *engine.Session
}

// sized picks the size of some part of an experiment.
func sized[T any](l *lab, quick, full T) T {
	if l.options.Quick {
		return quick
	}
	return full
}

// failed keeps the first error, and reports whether there is one.
func (l *lab) failed(err error) bool {
	if l.err == nil {
		if l.err = l.ctx.Err(); l.err == nil {
			l.err = err
		}
	}
	return l.err != nil
}

func (l *lab) step(description string) {
	if l.options.Progress != nil && l.err == nil {
		l.options.Progress(description)
	}
}

// generate returns a generated world, or nil after an error.
func (l *lab) generate(recipe world.Recipe) *world.World {
	if l.failed(nil) {
		return nil
	}
	w, err := world.Generate(recipe)
	l.failed(err)
	return w
}

// connect moves the lab to a world, on the private clock 'start'. The faults are in TOML.
func (l *lab) connect(w *world.World, faults string) {
	l.connectOn("start", w, faults)
}

func (l *lab) connectOn(clock string, w *world.World, faults string) {
	if l.hangUp(); l.failed(nil) {
		return
	}
	config := sim.Config{Conditions: network.Conditions{Seed: 1}}
	var err error
	if faults != "" {
		if config.Faults, err = sim.ParseFaults("faults", []byte(faults), w); l.failed(err) {
			return
		}
	}
	simulator, err := sim.New(w, config)
	if l.failed(err) {
		return
	}
	l.engine, err = engine.New(engine.Config{Network: simulator, Defaults: map[string]string{"clock": clock}, Logger: slog.New(slog.DiscardHandler)})
	if l.failed(err) {
		return
	}
	l.session, err = l.engine.Connect(engine.Login{})
	l.failed(err)
}

func (l *lab) hangUp() {
	if l.session != nil {
		l.session.Close()
	}
	if l.engine != nil {
		l.failed(l.engine.Close())
	}
	l.session, l.engine = nil, nil
}

// try runs statements, and returns the rows of the last that has any. Their error is the caller's to judge.
func (l *lab) try(sql string) (table, error) {
	if l.failed(nil) {
		return nil, l.err
	}
	var rows table
	err := l.session.Run(l.ctx, sql, engine.Handler{
		Begin: func(engine.Result) error {
			rows = nil
			return nil
		},
		Row: func(row types.Row) error {
			rows = append(rows, slices.Clone(row))
			return nil
		},
	})
	if err != nil {
		return nil, fmt.Errorf("%.200s: %w", sql, err)
	}
	return rows, nil
}

// query is try for statements that must succeed.
func (l *lab) query(sql string) table {
	rows, err := l.try(sql)
	l.failed(err)
	return rows
}

// epochs selects from sensors every 30 seconds.
func (l *lab) epochs(count int, settings, columns string) table {
	rows := l.query(fmt.Sprintf("RESET ALL; %s SELECT %s FROM sensors SAMPLE PERIOD 30s FOR %d", settings, columns, count))
	if len(rows) != count {
		l.failed(fmt.Errorf("%s ran for %d epochs, not %d", columns, len(rows), count))
	}
	return rows
}
