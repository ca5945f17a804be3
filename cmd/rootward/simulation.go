package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/world"
)

func (f *networkFlags) simulate(wallClock bool) (*opened, error) {
	defaults, err := settings.Defaults().WithAll(f.Set, settings.FromCommandLine)
	if err != nil {
		return nil, fmt.Errorf("--set: %w", err)
	}
	w, report, err := f.world(defaults.Conditions.Seed)
	if err != nil {
		return nil, err
	}
	config := sim.Config{Conditions: defaults.Conditions}
	if f.Speed != nil {
		config.Speed = *f.Speed
	}
	if config.At, err = f.startOfClock(w); err != nil {
		return nil, err
	}
	if wallClock && f.At+f.Topology+f.Faults == "" && !f.hasFiles() {
		config.At = time.Now().Truncate(time.Microsecond)
	}
	if f.Faults != "" {
		if config.Faults, err = sim.ReadFaults(f.Faults, w); err != nil {
			return nil, err
		}
	}
	simulator, err := sim.New(w, config)
	if err != nil {
		return nil, err
	}
	if stranded := simulator.Stranded(); len(stranded) > 0 {
		report.Warnings = append(report.Warnings, "no route leads to the base station from "+listMotes(stranded))
	}
	return &opened{simulator, config.At, f.describe(w, report, config), report.Notices, report.Warnings, func() {}}, nil
}

func (f *simulationFlags) world(seed uint64) (*world.World, trace.Report, error) {
	if f.hasFiles() {
		config := f.traceConfig()
		bar := &loadingBar{began: time.Now()}
		config.Progress = bar.update
		defer bar.finish()
		return trace.Load(config)
	}
	report := trace.Report{RangeMetres: f.Range}
	w, err := world.Generate(world.Recipe{Topology: f.Topology, Fields: f.Field, History: f.History, Seed: seed})
	if err != nil {
		return nil, report, err
	}
	if f.Base != "" {
		id, err := strconv.ParseUint(f.Base, 10, 32)
		var found bool
		if w.Base, found = slices.BinarySearch(w.IDs, uint32(id)); err != nil || !found {
			return nil, report, fmt.Errorf("--base %s: the motes' ids are 1 to %d", f.Base, len(w.IDs))
		}
	}
	if f.Range > 0 {
		_, err = w.Connect(f.Range)
	}
	return w, report, err
}

func (f *simulationFlags) startOfClock(w *world.World) (time.Time, error) {
	start, end := w.Data.Span()
	switch strings.ToLower(f.At) {
	case "", "start":
		return start, nil
	case "end":
		return end, nil
	}
	zone, err := cell.Zone(cmp.Or(f.TimeZone, "UTC"))
	if err != nil {
		return start, err
	}
	times, _ := cell.NewTimes("", zone) // only a format can be wrong
	at, err := times.Parse(f.At)
	switch {
	case err != nil || times.Guessed:
		return start, fmt.Errorf("--at %q: write start, end, or a time such as %q", f.At, start.Format(time.DateTime))
	case w.Data.Recorded() && (at.Before(start) || at.After(end)):
		return start, fmt.Errorf("--at %q: the trace runs from %s to %s UTC", f.At, start.Format(time.DateTime), end.Format(time.DateTime))
	}
	return at.UTC(), nil
}

func (f *simulationFlags) describe(w *world.World, report trace.Report, config sim.Config) []string {
	origin := "a generated building"
	if f.hasFiles() || f.Topology != "" {
		origin = cmp.Or(f.Topology, "simulated")
	}
	motes := fmt.Sprintf("Network:  %d motes (%s), base station %d", len(w.IDs), origin, w.IDs[w.Base])
	if report.RangeMetres > 0 {
		motes += fmt.Sprintf(", radio range %.1f m", report.RangeMetres)
	}
	var columns []string
	for _, c := range w.Data.Columns() {
		columns = append(columns, c.Name+" "+c.Type.String())
	}
	lines := []string{motes, "Columns:  " + strings.Join(columns, ", ")}
	if w.Data.Recorded() {
		start, end := w.Data.Span()
		lines = append(lines, fmt.Sprintf("Trace:    %d readings, from %s to %s UTC, about every %s",
			report.Readings, start.Format(time.DateTime), end.Format(time.DateTime), w.Data.Spacing()))
	}
	return append(lines, fmt.Sprintf("Clock:    starts at %s UTC, at %g× real time", config.At.UTC().Format(time.DateTime), cmp.Or(config.Speed, 1)))
}

func listMotes(ids []uint32) string {
	const most = 20
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(ids[:min(len(ids), most)]), "[]"), " ", ", ")
	switch {
	case len(ids) == 1:
		return "mote " + list
	case len(ids) > most:
		return fmt.Sprintf("motes %s and %d more", list, len(ids)-most)
	}
	return "motes " + list
}

// loadingBar shows progress once a load has taken a second: as a bar on a
// terminal, and otherwise as a line every few seconds.
type loadingBar struct {
	began, printed time.Time
	bar            *progressbar.ProgressBar
}

func (l *loadingBar) update(done, total int64) {
	switch {
	case time.Since(l.began) < time.Second || total == 0:
	case l.bar != nil:
		_ = l.bar.Set64(done) // a bar that cannot be drawn is no reason to stop
	case term.IsTerminal(int(os.Stderr.Fd())):
		l.bar = progressbar.DefaultBytes(total, "Loading")
	case time.Since(l.began) > 3*time.Second && time.Since(l.printed) > 3*time.Second:
		l.printed = time.Now()
		fmt.Fprintf(os.Stderr, "Loading: %d%%\n", 100*done/total)
	}
}

func (l *loadingBar) finish() {
	if l.bar != nil {
		_ = l.bar.Finish()
	}
}
