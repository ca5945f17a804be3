// Package sensor reads a real mote's sensors, and keeps its log.
//
// Each sensor runs on its own and leaves its readings in the log, so a query
// never waits for hardware. One that fails gives NULLs, and is started again.
//
// It is not a public API.
package sensor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// Config describes a mote's sensors.
type Config struct {
	ID       uint32
	Specs    []string // such as exec:CMD
	Labels   []string // NAME=VALUE
	Position string   // X,Y, or empty
	LogBytes int      // 0 for the default
	Stdin    io.Reader
	Log      *slog.Logger
}

const defaultLogBytes = 1 << 20

// Set is all that a mote can be asked for. It is safe for concurrent use.
type Set struct {
	labels  []label
	x, y    types.Value
	sensors []*supervisor
	journal *journal
	replay  *replay // or nil
}

// New checks a configuration and loads its trace. The sensors wait for [Set.Run].
func New(c Config) (*Set, error) {
	s := &Set{journal: newJournal(cmp.Or(c.LogBytes, defaultLogBytes))}
	var err error
	if s.labels, err = parseLabels(c.Labels, c.Log); err != nil {
		return nil, err
	}
	for _, l := range s.labels {
		s.journal.reserved = append(s.journal.reserved, l.Name)
	}
	if s.x, s.y, err = parsePosition(c.Position); err != nil {
		return nil, err
	}
	for _, text := range c.Specs {
		spec, err := parseSpec(text)
		if err == nil {
			err = s.add(spec, &c)
		}
		if err != nil {
			return nil, fmt.Errorf("--sensor %s: %w", spec, err)
		}
	}
	return s, nil
}

func (s *Set) add(spec *spec, c *Config) (err error) {
	v := &supervisor{spec: spec, journal: s.journal, log: c.Log.With("sensor", spec.String()), warned: map[string]time.Time{}, renamed: map[string]bool{}}
	switch spec.kind {
	case "trace":
		return s.addReplay(spec, c.ID, v.log)
	case "exec":
		v.driver = program{spec}
	case "file":
		v.driver, err = newFile(spec, s.journal)
	case "stdin":
		if slices.ContainsFunc(s.sensors, func(other *supervisor) bool { return other.spec.kind == spec.kind }) {
			return errors.New("there is only one standard input")
		}
		v.driver = input{c.Stdin}
	default:
		v.driver, err = newSubscription(spec)
	}
	s.sensors = append(s.sensors, v)
	return err
}

func (s *Set) addReplay(spec *spec, id uint32, log *slog.Logger) (err error) {
	if s.replay != nil {
		return errors.New("a mote replays only one trace; name a folder or a glob for several files")
	}
	if s.replay, err = newReplay(spec, id, log); err != nil {
		return err
	}
	for _, column := range s.replay.data.Columns() {
		if slices.Contains(s.journal.reserved, column.Name) || s.journal.byName[column.Name] != nil {
			return fmt.Errorf("its column %q is also a label or another sensor's", column.Name)
		}
		s.journal.reserved = append(s.journal.reserved, column.Name)
	}
	return nil
}

// Run reads the sensors until the context ends.
func (s *Set) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, v := range s.sensors {
		running.Go(func() { v.supervise(ctx) })
	}
	<-ctx.Done()
	running.Wait()
}

// SetClock tells the network's time now, and the instant at which a trace starts.
func (s *Set) SetClock(now, started time.Time) {
	s.journal.setClock(now.UnixMicro())
	if s.replay != nil {
		s.replay.started.Store(started.UnixMicro())
	}
}

// Revision changes when the columns do.
func (s *Set) Revision() uint64 { return s.journal.revision.Load() }

// Profile describes the mote to the base station.
func (s *Set) Profile() packet.Profile {
	p := packet.Profile{Placed: !s.x.IsNull(), X: s.x.Float(), Y: s.y.Float()}
	for _, l := range s.labels {
		p.Columns = append(p.Columns, l.Column)
	}
	if s.journal.describe(&p); s.replay != nil {
		s.replay.describe(&p, s.journal.now())
	}
	return p
}

// Read is [fragment.Source.Read]. A value that does not fit the type asked for is NULL.
func (s *Set) Read(req *fragment.Request, yield func(types.Row) bool) {
	if len(req.Row) != len(req.Columns) {
		req.Row = make(types.Row, len(req.Columns))
	}
	out := &rowWriter{columns: req.Columns, row: req.Row, blank: s.blankRow(req.Columns), yield: yield}
	copy(out.row, out.blank)
	from, to := req.From.UnixMicro(), req.To.UnixMicro()
	if !req.Log {
		s.journal.sample(to, out)
		if replayed := s.replay != nil && s.replay.sample(to, out); replayed || len(s.sensors) > 0 {
			out.emit(to)
		}
		return
	}
	if s.replay != nil {
		s.replay.each(from, to, func(at int64, fill func(*rowWriter)) bool {
			if !s.journal.scan(from, at-1, out) {
				return false
			}
			fill(out)
			from = max(from, at)
			return out.emit(at)
		})
	}
	s.journal.scan(from, to, out)
}

// blankRow has what is the same in all rows.
func (s *Set) blankRow(columns []types.Column) types.Row {
	w := rowWriter{columns: columns, row: make(types.Row, len(columns))}
	w.set("x", types.Float8, s.x)
	w.set("y", types.Float8, s.y)
	for _, l := range s.labels {
		w.set(l.Name, types.Text, types.NewText(l.Value))
	}
	return w.row
}
