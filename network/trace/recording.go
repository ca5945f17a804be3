package trace

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/types"
)

const (
	maxAttributes = 1600 // PostgreSQL's limit on a table's columns
	maxReadings   = math.MaxInt32
)

// recording is the traces' readings, in the order of the files.
type recording struct {
	motes  []int32 // indexes into the roster
	micros []int64
	lines  []int32
	series []*series
	// skipped holds the first instant on each day of the readings that Only left out.
	skipped map[int64]int64

	paths     []string
	firstRows []int // of each path

	// The first dates that showed each order of day and month, or fitted both.
	orderShown [cell.MonthFirst + 1]string
	guessed    string
}

func (r *recording) noteSkipped(micros int64) {
	day, _ := types.SplitDays(micros)
	if first, ok := r.skipped[day]; !ok || micros < first {
		r.skipped[day] = micros
	}
}

// where returns a row's file and line.
func (r *recording) where(row int) string {
	after, _ := slices.BinarySearch(r.firstRows, row+1)
	return fmt.Sprintf("%s:%d", r.paths[after-1], r.lines[row])
}

// readTraces reads all the traces, or returns nil if there are none. It reads
// them again if their end shows that their beginning was misunderstood.
func (l *loader) readTraces() (*recording, error) {
	paths, listed, err := l.traceFiles()
	if err != nil || len(paths) == 0 {
		return nil, err
	}
	l.report.Files = len(paths)
	for before := l.report; ; l.report = before {
		r, err := l.readOnce(paths, listed || len(paths) > 1)
		if err != nil {
			return nil, err
		}
		again, err := l.learnFrom(r)
		if err != nil || !again {
			return r, err
		}
	}
}

func (l *loader) learnFrom(r *recording) (again bool, err error) {
	dayFirst, monthFirst := r.orderShown[cell.DayFirst], r.orderShown[cell.MonthFirst]
	switch {
	case r.guessed == "":
	case dayFirst == "" && monthFirst == "":
		return false, fmt.Errorf("%s could have the day or the month first, and so could every other date; give --time-format dmy or --time-format mdy", r.guessed)
	case dayFirst != "" && monthFirst != "":
		return false, fmt.Errorf("%s has the day first, but %s the month; write all dates in one order", dayFirst, monthFirst)
	case monthFirst != "":
		l.TimeFormat, again = "mdy", true
	}
	for _, s := range r.series {
		if s.needsRereading() {
			l.TextColumns, again = append(slices.Clip(l.TextColumns), s.Name), true
		}
	}
	return again, nil
}

func (l *loader) readOnce(paths []string, listed bool) (*recording, error) {
	var done, total int64
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			total += info.Size()
		}
	}
	onRead := func(n int) {
		if done += int64(n); l.Progress != nil {
			l.Progress(done, total)
		}
	}
	r := &recording{paths: paths, skipped: map[int64]int64{}}
	for _, path := range paths {
		r.firstRows = append(r.firstRows, len(r.motes))
		err := l.withFile(path, l.Columns, onRead, func(f *file) error {
			reader, err := l.newRowReader(r, f, listed)
			if err != nil {
				return err
			}
			return f.eachRow(reader.take)
		})
		if err != nil {
			return nil, err
		}
	}
	if len(r.motes) == 0 && l.Only != "" {
		return nil, fmt.Errorf("%s holds no readings of mote %s", strings.Join(l.Traces, ", "), l.Only)
	} else if len(r.motes) == 0 {
		return nil, fmt.Errorf("%s holds no readings", strings.Join(l.Traces, ", "))
	}
	return r, nil
}
