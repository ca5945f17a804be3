package world

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

const (
	// A generated mote logs a reading every 30 seconds, and keeps at least a day of them.
	logSpacing     = 30 * time.Second
	readingsPerDay = int64(24 * time.Hour / logSpacing)
	maxHistory     = 100_000_000
)

// generatedStart is the instant that start means on every generated network.
var generatedStart = time.Date(2025, time.June, 2, 12, 0, 0, 0, time.UTC)

// Recipe describes a generated world. The zero Recipe is the building.
type Recipe struct {
	Topology string   // see [Topology]; empty for the building
	Fields   []string // NAME=DISTRIBUTION; none for the building's four
	History  int64    // readings that each mote holds at the start
	Seed     uint64   // of the topology
}

// Generate builds the world that a recipe describes.
func Generate(r Recipe) (*World, error) {
	if r.Topology == "" {
		w, labels, err := building()
		if err != nil {
			return nil, err
		}
		return w, w.Generate(r.Fields, cmp.Or(r.History, readingsPerDay), labels)
	}
	w, err := Topology(r.Topology, r.Seed)
	if err != nil {
		return nil, err
	}
	return w, w.Generate(r.Fields, r.History, nil)
}

// Generate gives motes that are already placed their labels and generated readings.
func (w *World) Generate(fieldSpecs []string, history int64, labels []Label) error {
	if history < 0 || history > maxHistory {
		return fmt.Errorf("the history must be from 0 to %d readings", maxHistory)
	}
	g := &generated{history: max(history, 1)}
	if len(fieldSpecs) == 0 {
		g.fields = climateFields(w)
	}
	for _, spec := range fieldSpecs {
		f, err := parseField(spec, w, history)
		if err != nil {
			return fmt.Errorf("field %q: %w", spec, err)
		}
		taken := func(l Label) bool { return l.Name == f.Name }
		if g.field(f.Name) != nil || slices.ContainsFunc(labels, taken) {
			return fmt.Errorf("field %q: there is already a column %q", spec, f.Name)
		}
		g.fields = append(g.fields, f)
	}
	for i := range g.fields {
		g.fields[i].salt = hashText(g.fields[i].Name)
	}
	w.Data = Labelled(g, labels)
	return nil
}

// generated computes each reading on demand from the seed, the mote and the time.
type generated struct {
	fields  []field
	history int64
}

func (g *generated) field(name string) *field {
	for i := range g.fields {
		if g.fields[i].Name == name {
			return &g.fields[i]
		}
	}
	return nil
}

func (g *generated) Columns() []types.Column {
	columns := make([]types.Column, len(g.fields))
	for i, f := range g.fields {
		columns[i] = f.Column
	}
	return columns
}

func (g *generated) Span() (start, end time.Time) { return generatedStart, generatedStart }
func (g *generated) Recorded() bool               { return false }
func (g *generated) Spacing() time.Duration       { return logSpacing }

func (g *generated) ReadingsPerMote(at time.Time) float64 {
	first, last := g.log(at)
	return float64(max(last-first+1, 0))
}

// log returns the ticks of the oldest and newest readings that a mote holds.
// Tick 0 is at the start.
func (g *generated) log(at time.Time) (first, last int64) {
	last = tickAtOrBefore(at)
	return max(1-g.history, last+1-max(g.history, readingsPerDay)), last
}

func tickAtOrBefore(t time.Time) int64 {
	const spacingSeconds = int64(logSpacing / time.Second)
	seconds := t.Unix() - generatedStart.Unix()
	if seconds < 0 {
		seconds -= spacingSeconds - 1
	}
	return seconds / spacingSeconds
}

// source is where a requested column comes from at one mote.
type source struct {
	column int
	field  *field // nil for the time
	stream uint64
}

func (g *generated) Read(mote int, seed uint64, req *fragment.Request, yield func(types.Row) bool) {
	var room [8]source
	sources := room[:0]
	for i := range req.Columns {
		if f := g.field(req.Columns[i].Name); f != nil {
			sources = append(sources, source{i, f, mix(mix(seed^f.salt) + uint64(mote))})
		} else if req.Columns[i].Name == "time" {
			sources = append(sources, source{column: i})
		}
	}
	from, to := req.To.UnixMicro(), req.To.UnixMicro()
	if req.Log {
		first, last := g.log(cmp.Or(req.Now, req.To))
		first = max(first, tickAtOrBefore(req.From.Add(-time.Microsecond))+1)
		last = min(last, tickAtOrBefore(req.To))
		from = generatedStart.UnixMicro() + first*logSpacing.Microseconds()
		to = generatedStart.UnixMicro() + last*logSpacing.Microseconds()
		if req.Block != nil {
			readBlocks(req.Block, sources, mote, from, last-first+1)
			return
		}
	}
	for micros := from; micros <= to; micros += logSpacing.Microseconds() {
		for _, s := range sources {
			if s.field == nil {
				req.Row[s.column] = types.NewInt(micros)
			} else {
				req.Row[s.column] = s.field.value(mote, micros, s.stream)
			}
		}
		if !yield(req.Row) {
			return
		}
	}
}

func readBlocks(block *fragment.Block, sources []source, mote int, fromMicros, readings int64) {
	for ; readings > 0; readings -= fragment.BlockRows {
		rows := int(min(readings, fragment.BlockRows))
		for _, s := range sources {
			values := block.Column(s.column, rows)
			if s.field != nil {
				s.field.fill(mote, fromMicros, s.stream, values)
				continue
			}
			for i := range values {
				values[i] = types.NewInt(fromMicros + int64(i)*logSpacing.Microseconds())
			}
		}
		if !block.Flush(rows) {
			return
		}
		fromMicros += fragment.BlockRows * logSpacing.Microseconds()
	}
}
