package sensor

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// replay is one mote's part of a trace. It starts when the base station does,
// so all motes are at the same place in it, whenever they were switched on.
type replay struct {
	data    world.Data
	columns []types.Column // the data's, then the time
	at      int64          // the trace's time at the start
	speed   float64
	started atomic.Int64
	sayEnd  func()
}

func newReplay(s *spec, id uint32, log *slog.Logger) (*replay, error) {
	o := s.options
	speed, ok := parseFinite(cmp.Or(o["speed"], "1"))
	if !ok || speed < 1e-3 || speed > 1e9 {
		return nil, fmt.Errorf("speed=%s is not a number from 0.001 to 1e9", o["speed"])
	}
	list := func(option string) []string {
		if o[option] == "" {
			return nil
		}
		return strings.Split(o[option], "+")
	}
	w, report, err := trace.Load(trace.Config{
		Traces: []string{s.target}, Only: cmp.Or(o["id"], fmt.Sprint(id)), Hold: s.hold,
		Format: trace.Format{
			Columns: list("columns"), IDColumn: o["id-column"], TimeColumn: strings.Join(list("time-column"), ","), Nulls: list("null"),
			TimeFormat: o["time-format"], TimeZone: o["time-zone"], Layout: o["layout"], Decimal: o["decimal"],
			TextColumns: list("text-column"), Encoding: o["encoding"],
		},
	})
	if err != nil {
		return nil, errors.New(asOptions(err.Error()))
	}
	for _, warning := range report.Warnings {
		log.Warn(asOptions(warning))
	}
	at, err := startOf(w.Data, o["at"], cmp.Or(o["time-zone"], "UTC"))
	if err != nil {
		return nil, err
	}
	r := &replay{data: w.Data, at: at.UnixMicro(), speed: speed}
	r.columns = append(slices.Clone(w.Data.Columns()), types.Column{Name: "time", Type: types.Timestamptz})
	r.sayEnd = sync.OnceFunc(func() { log.Warn("the trace has ended, so the mote has no more samples") })
	return r, nil
}

// asOptions spells the server's flags in a message as the sensor's options.
func asOptions(message string) string {
	for _, option := range optionsOf["trace"] {
		message = strings.ReplaceAll(message, "--"+option+" ", ","+option+"=")
	}
	return message
}

func startOf(data world.Data, text, zoneName string) (time.Time, error) {
	start, end := data.Span()
	switch text {
	case "", "start":
		return start, nil
	case "end":
		return end, nil
	}
	zone, err := cell.Zone(zoneName)
	if err != nil {
		return start, err
	}
	times, _ := cell.NewTimes("", zone) // only a format can be wrong
	at, err := times.Parse(text)
	if err != nil || times.Guessed {
		return start, fmt.Errorf("at=%s: write start, end, or a time such as %s", text, start.Format(time.RFC3339))
	}
	return at, nil
}

func scaled(micros int64, factor float64) int64 {
	const far = 1 << 60
	return int64(min(max(math.Round(float64(micros)*factor), -far), far))
}

func (r *replay) inTrace(micros int64) time.Time {
	return time.UnixMicro(r.at + scaled(micros-r.started.Load(), r.speed))
}

func (r *replay) write(row types.Row, out *rowWriter) {
	for i, c := range r.columns[:len(r.columns)-1] {
		out.set(c.Name, c.Type, row[i])
	}
}

func (r *replay) read(req fragment.Request, yield func(types.Row) bool) {
	req.Columns, req.Row, req.Now = r.columns, make(types.Row, len(r.columns)), req.To
	r.data.Read(0, 0, &req, yield)
}

// sample writes the reading that stands at an instant, and reports whether there is one.
func (r *replay) sample(at int64, out *rowWriter) (found bool) {
	r.read(fragment.Request{To: r.inTrace(at)}, func(row types.Row) bool {
		r.write(row, out)
		found = true
		return false
	})
	if _, end := r.data.Span(); !found && r.inTrace(at).After(end) {
		r.sayEnd()
	}
	return found
}

// each visits the readings from one instant to another.
func (r *replay) each(from, to int64, visit func(at int64, fill func(*rowWriter)) bool) {
	r.read(fragment.Request{Log: true, From: r.inTrace(from), To: r.inTrace(to)}, func(row types.Row) bool {
		at := r.started.Load() + scaled(row[len(row)-1].Int()-r.at, 1/r.speed)
		return visit(min(max(at, from), to), func(out *rowWriter) { r.write(row, out) })
	})
}

func (r *replay) describe(p *packet.Profile, now int64) {
	for _, c := range r.data.Columns() {
		p.Columns = append(p.Columns, packet.Column{Name: c.Name, Type: c.Type})
	}
	if n := int64(r.data.ReadingsPerMote(r.inTrace(now))); n > p.Readings {
		p.Readings, p.Spacing = n, packet.Time(scaled(r.data.Spacing().Microseconds(), 1/r.speed))
	}
}
