package trace

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/trace/table"
)

// layout says where a trace keeps its times and its motes' ids.
type layout struct {
	time []int // one column; date and time of day; or year, month, day and so on
	id   int   // -1 unless the layout is long
	wide bool  // each other column is a mote
}

// findLayout reads a trace's header. listed tells that the file is one of a
// folder or of several, and so may be one station's.
func (l *loader) findLayout(f *file, listed bool) (layout, error) {
	if f.Names == nil {
		example := ""
		if len(f.Sample) > 0 {
			example = fmt.Sprintf(" (line %d has %s)", f.Sample[0].Line, quoted(f.Sample[0].Cells))
		}
		return layout{}, fmt.Errorf("there is no header%s; name the columns, as in --columns date,time,id,temperature", example)
	}
	time, err := l.findTime(f)
	if err != nil {
		return layout{}, err
	}
	found := layout{time: time, id: -1, wide: l.Layout == "wide"}
	if l.Layout == "wide" || l.Layout == "station" {
		return found, nil
	}
	if l.IDColumn != "" {
		found.id, err = f.flaggedColumn("--id-column", l.IDColumn)
		return found, err
	}
	if found.id, err = f.findID(); err != nil || found.id >= 0 {
		return found, err
	}
	found.wide = l.Layout == "" && l.headersAreMotes(f, time)
	if !found.wide && (!listed || l.Layout == "long") {
		return found, fmt.Errorf("no column is clearly the mote's id among %s; give --id-column NAME, "+
			"or --layout wide if each column is a mote, or --layout station if the file is one mote's", quoted(f.Names))
	}
	return found, nil
}

// findID returns the id column, or -1.
func (f *file) findID() (int, error) {
	for _, names := range idNames {
		var found []int
		for i, name := range f.Names {
			if slices.Contains(names, table.Key(name)) {
				found = append(found, i)
			}
		}
		if len(found) == 0 {
			continue
		}
		// Beside another candidate, a column that never repeats is a row number.
		if repeating := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return f.distinct(i) == len(f.Sample) }); len(repeating) > 0 {
			found = repeating
		}
		for _, other := range found[1:] {
			if both := f.distinct(found[0], other); both != f.distinct(found[0]) || both != f.distinct(other) {
				return 0, fmt.Errorf("both %q and %q could be the mote's id; give --id-column", f.Names[found[0]], f.Names[other])
			}
		}
		if id := f.column("id"); slices.Contains(found, id) {
			return id, nil
		}
		return found[0], nil
	}
	return -1, nil
}

// distinct counts the different combinations of the columns' cells in the first rows.
func (f *file) distinct(columns ...int) int {
	seen := map[string]bool{}
	for _, row := range f.Sample {
		key := ""
		for _, c := range columns {
			key += row.Cells[c] + "\n"
		}
		seen[key] = true
	}
	return len(seen)
}

var numberedMote = regexp.MustCompile(`(?i)^(?:(?:` + strings.Join(moteWords, "|") + `|id|[mns])[ _#-]*)?(\d+)(?:\.0)?$`)

func (l *loader) headersAreMotes(f *file, time []int) bool {
	motes := 0
	for i, name := range f.Names {
		if slices.Contains(time, i) || name == "" {
			continue
		}
		if _, placed := l.motes.find(name); !placed && !numberedMote.MatchString(name) {
			return false
		}
		motes++
	}
	return motes > 0
}

// moteCalled returns the id that a column's or a file's name stands for:
// station_7 is mote 7, unless the positions know it by its whole name.
func (l *loader) moteCalled(name string) string {
	if _, placed := l.motes.find(name); !placed {
		if m := numberedMote.FindStringSubmatch(name); m != nil {
			return m[1]
		}
	}
	return name
}

func stationName(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func (l *loader) findTime(f *file) ([]int, error) {
	if l.TimeColumn != "" {
		var columns []int
		for name := range strings.SplitSeq(l.TimeColumn, ",") {
			i, err := f.flaggedColumn("--time-column", strings.TrimSpace(name))
			if err != nil {
				return nil, err
			}
			columns = append(columns, i)
		}
		if len(columns) == 1 {
			return f.completeTime(columns[0]), nil
		}
		return columns, nil
	}
	for _, name := range timeNames {
		// The last names, such as t, are also names of readings, so they need more than a number.
		if i := f.column(name); i >= 0 && (name != "t" && name != "epoch" || f.mostly(i, looksLikeInstant)) {
			return f.completeTime(i), nil
		}
	}
	if parts := f.calendarColumns(); len(parts) >= 3 {
		return parts, nil
	}
	switch dated := f.columnsThatAre(cell.IsTime); len(dated) {
	case 1:
		return f.completeTime(dated[0]), nil
	case 0:
		return nil, errors.New("no column is clearly the time among " + quoted(f.Names) + "; give --time-column NAME")
	default:
		return nil, fmt.Errorf("both %q and %q could be the time; give --time-column", f.Names[dated[0]], f.Names[dated[1]])
	}
}

func looksLikeInstant(s string) bool {
	n, err := new(cell.Numbers).Parse(s)
	return cell.IsTime(s) || (err == nil && n.Float > 1e8)
}

// completeTime pairs a date with its time of day, or a time of day with its date.
func (f *file) completeTime(column int) []int {
	isDate := func(s string) bool {
		return !cell.HasClock(s) && (cell.IsTime(s) || (len(s) == len("20060102") && cell.IsTime(s+" 0:00")))
	}
	dates, clocks := f.columnsThatAre(isDate), f.columnsThatAre(cell.IsClock)
	switch {
	case slices.Contains(dates, column) && len(clocks) > 0:
		return []int{column, clocks[0]}
	case slices.Contains(clocks, column) && len(dates) > 0:
		return []int{dates[0], column}
	}
	return []int{column}
}

func (f *file) calendarColumns() []int {
	var columns []int
	for _, names := range [][]string{{"year", "yyyy"}, {"month"}, {"day"}, {"hour"}, {"minute"}, {"second"}} {
		i := f.column(names...)
		if i < 0 {
			break
		}
		columns = append(columns, i)
	}
	return columns
}

func (f *file) columnsThatAre(test func(string) bool) []int {
	var columns []int
	for i := range f.Names {
		if f.mostly(i, test) {
			columns = append(columns, i)
		}
	}
	return columns
}

// mostly reports whether at least half of a column's first cells pass a test.
func (f *file) mostly(column int, test func(string) bool) bool {
	cells := f.sampleColumn(column)
	cells = cells[:min(len(cells), 20)]
	passed := 0
	for _, c := range cells {
		if test(c) {
			passed++
		}
	}
	return passed > 0 && 2*passed >= len(cells)
}

// timeText joins a row's time columns.
func (lay layout) timeText(cells []string) string {
	if len(lay.time) == 1 {
		return cells[lay.time[0]]
	}
	if len(lay.time) == 2 {
		return strings.TrimSpace(cells[lay.time[0]] + " " + cells[lay.time[1]])
	}
	parts := []string{"", "", "", "0", "0", "0"}
	for i, column := range lay.time[:min(len(lay.time), len(parts))] {
		parts[i] = cells[column]
	}
	return strings.Join(parts[:3], "-") + " " + strings.Join(parts[3:], ":")
}
