// Package trace builds a simulated world from recorded readings, positions and
// link measurements, as people really save them.
//
// An ordinary file gives the same world as a clean one. An ambiguous file is
// refused with the flag that settles it, and whatever is left out is reported.
//
// It is not a public API.
package trace

import (
	"errors"
	"fmt"
	"time"

	"github.com/rootward/rootward/network/world"
)

// Config names the files and says how to read them. Only one of Traces,
// Positions and Links is needed.
type Config struct {
	Traces    []string // files, folders or globs
	Positions string
	Links     string

	RangeMetres float64 // 0 for one that connects all motes
	Base        string  // a mote's id or name
	Hold        time.Duration
	// Fields and History generate the readings when there are no Traces.
	Fields  []string
	History int64

	Format
	// Only, if set, keeps the readings of this one mote. The replay still starts with the first of any mote.
	Only string
	// Progress, if set, is told how many bytes of the traces have been read.
	Progress func(done, total int64)
}

// Format settles what a file leaves open. Every field may be empty.
type Format struct {
	Columns     []string
	IDColumn    string
	TimeColumn  string // or several, with commas
	TimeFormat  string
	TimeZone    string
	Nulls       []string
	TextColumns []string
	Layout      string // long, wide or station
	Decimal     string // point or comma
	Encoding    string
	MaxBytes    int64 // of one file, unpacked
}

// Report says what was loaded, and what was not as it should be.
type Report struct {
	Files       int
	Readings    int
	RangeMetres float64 // 0 with measured links
	Notices     []string
	Warnings    []string
}

func (r *Report) noticef(format string, args ...any) {
	r.Notices = append(r.Notices, fmt.Sprintf(format, args...))
}

func (r *Report) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// loader is the state of one [Load].
type loader struct {
	Config
	report Report
	motes  roster
}

// Load reads the files.
func Load(c Config) (*world.World, Report, error) {
	l := &loader{Config: c}
	w, err := l.load()
	return w, l.report, err
}

func (l *loader) load() (*world.World, error) {
	places, err := l.readPositions()
	if err != nil {
		return nil, err
	}
	recorded, err := l.readTraces()
	if err != nil {
		return nil, err
	}
	links, err := l.readLinks()
	if err != nil {
		return nil, err
	}
	if len(l.motes.motes) == 0 {
		return nil, errors.New("the files name no mote")
	}

	w, numbers := l.motes.world()
	for i := range links {
		links[i].Sender, links[i].Receiver = numbers[links[i].Sender], numbers[links[i].Receiver]
	}
	l.place(w, numbers, places, links)
	if err := l.connect(w, numbers, links); err != nil {
		return nil, err
	}
	if recorded == nil {
		return w, w.Generate(l.Fields, l.History, l.labels(numbers, places, nil))
	}
	data, err := l.replay(recorded, numbers)
	if err != nil {
		return nil, err
	}
	w.Data = world.Labelled(data, l.labels(numbers, places, data.Columns()))
	return w, nil
}
