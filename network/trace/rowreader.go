package trace

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/trace/table"
)

// rowReader adds one file's rows to a recording.
type rowReader struct {
	*loader
	layout
	to    *recording
	file  *file
	times *cell.Times
	// targets has the series of each column, or nil for the time and the id.
	targets []*series
	// wholeIDs tells that ids are whole numbers, so that a fraction in their
	// place is a reading that slid left.
	wholeIDs bool
	station  string
}

func (l *loader) newRowReader(to *recording, f *file, listed bool) (*rowReader, error) {
	lay, err := l.findLayout(f, listed)
	if err != nil {
		return nil, err
	}
	zone, err := cell.Zone(cmp.Or(l.TimeZone, "UTC"))
	if err != nil {
		return nil, err
	}
	r := &rowReader{loader: l, layout: lay, to: to, file: f, station: l.moteCalled(stationName(f.path))}
	if r.times, err = cell.NewTimes(l.TimeFormat, zone); err != nil {
		return nil, err
	}
	if len(lay.time) == 1 {
		if err := r.times.Learn(f.sampleColumn(lay.time[0])); err != nil {
			return nil, err
		}
	}
	r.wholeIDs = lay.id >= 0 && f.mostly(lay.id, func(id string) bool { return strings.Trim(idKey(id), "0123456789") == "" })
	return r, nil
}

// findTargets gives a series to the columns that have none yet.
func (r *rowReader) findTargets() error {
	for column := len(r.targets); column < len(r.file.Names); column++ {
		if column == r.id || slices.Contains(r.time, column) {
			r.targets = append(r.targets, nil)
			continue
		}
		name, comment := "value", "Recorded in the mote's own column."
		if !r.wide {
			name, comment = r.file.sqlName(column), "Recorded as "+r.file.Names[column]+"."
		}
		i := slices.IndexFunc(r.to.series, func(s *series) bool { return s.Name == name })
		if i < 0 {
			if i = len(r.to.series); i == maxAttributes {
				return fmt.Errorf("there are more than %d attributes; give --layout wide if each column is a mote", maxAttributes)
			}
			s := &series{unnamed: r.file.Names[column] == "" && !r.wide}
			s.Name, s.Comment = name, comment
			s.asText = slices.ContainsFunc(r.TextColumns, func(c string) bool { return c == name || joinWords(c) == name })
			r.to.series = append(r.to.series, s)
		}
		r.targets = append(r.targets, r.to.series[i])
	}
	return nil
}

func (r *rowReader) take(row table.Row) error {
	micros, err := r.readTime(row)
	if err != nil {
		return err
	}
	if err := r.findTargets(); err != nil {
		return err
	}
	cells := row.Cells[:min(len(row.Cells), len(r.targets))]
	if r.wide {
		return r.takeWide(cells, micros, row.Line)
	}
	id := r.station
	if r.id >= 0 {
		if id = cells[r.id]; cell.IsBlank(id) || (r.wholeIDs && cell.IsNoNumber(id)) || r.isNull(id) {
			return r.file.incompleteRow("mote id")
		}
		if r.wholeIDs && strings.ContainsAny(id, ".,") && strings.ContainsAny(idKey(id), ".,") {
			return r.file.incompleteRow(fmt.Sprintf("mote id, but %.40q in its place", id))
		}
	}
	return r.add(id, micros, row.Line, cells, r.targets)
}

func (r *rowReader) takeWide(cells []string, micros int64, line int) error {
	for i, c := range cells {
		if r.targets[i] == nil || cell.IsNoNumber(c) || r.isNull(c) {
			continue
		}
		if r.file.Names[i] == "" {
			return fmt.Errorf("column %d has a reading, but no mote's id above it", i+1)
		}
		if err := r.add(r.moteCalled(r.file.Names[i]), micros, line, cells[i:i+1], r.targets[i:i+1]); err != nil {
			return err
		}
	}
	return nil
}

func (r *rowReader) add(id string, micros int64, line int, cells []string, targets []*series) error {
	if r.Only != "" && idKey(id) != idKey(r.Only) {
		r.to.noteSkipped(micros)
		return nil
	}
	mote, err := r.motes.add(id)
	if err != nil {
		return err
	}
	row := len(r.to.motes)
	if row == maxReadings {
		return fmt.Errorf("there are more than %d readings", maxReadings)
	}
	r.to.motes, r.to.micros, r.to.lines = append(r.to.motes, int32(mote)), append(r.to.micros, micros), append(r.to.lines, int32(line))
	for i, c := range cells {
		if targets[i] != nil && !r.isNull(c) {
			if err := targets[i].set(row, c, r.file, line); err != nil {
				return err
			}
		}
	}
	return nil
}

// isNull reports whether a cell is one of the user's words for "missing". -999 also matches -999.0.
func (l *loader) isNull(text string) bool {
	return slices.ContainsFunc(l.Nulls, func(word string) bool {
		rest, found := strings.CutPrefix(text, word)
		return strings.EqualFold(text, word) || (found && cell.IsNumber(word) && strings.Trim(rest, ".,0") == "" &&
			(strings.ContainsAny(word, ".,") || strings.IndexAny(rest, ".,") == 0))
	})
}

func (r *rowReader) readTime(row table.Row) (int64, error) {
	text := r.timeText(row.Cells)
	at, err := r.times.Parse(text)
	switch {
	case err == nil:
	case errors.Is(err, cell.ErrShortYear):
		return 0, fmt.Errorf("%q %w", text, err)
	case r.isTrimming(row.Cells, text):
		return 0, errTrimming
	case cell.IsNoNumber(text):
		return 0, r.file.incompleteRow("time")
	default:
		return 0, r.file.badRow("%.60q %v", text, err)
	}
	if shown := r.times.Shown; shown != cell.UnknownOrder && r.to.orderShown[shown] == "" {
		r.to.orderShown[shown] = fmt.Sprintf("%s:%d: %q", r.file.path, row.Line, text)
	} else if r.times.Guessed && r.to.guessed == "" {
		r.to.guessed = fmt.Sprintf("%s:%d: %q", r.file.path, row.Line, text)
	}
	return at.UnixMicro(), nil
}

// isTrimming tells a row of units or a footer from a reading with a bad time.
func (r *rowReader) isTrimming(cells []string, time string) bool {
	if isProse(cells) || isTotal(time) || isTotal(cells[0]) {
		return true
	}
	if r.id < 0 {
		return !slices.ContainsFunc(cells[1:], cell.IsNumber)
	}
	_, known := r.motes.find(cells[r.id])
	return !known && (cells[r.id] == "" || !strings.ContainsAny(time, "0123456789")) && r.file.good > 0
}

func isTotal(label string) bool {
	words := strings.Fields(strings.ToLower(strings.TrimRight(label, ":")))
	return slices.ContainsFunc([]string{"total", "totals", "sum", "mean", "average", "avg", "min", "minimum", "max", "maximum", "count", "rows"},
		func(w string) bool { return slices.Contains(words, w) })
}
