package trace

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/trace/table"
)

// file is an open table with what has gone wrong in it.
type file struct {
	*table.Table
	path    string
	numbers cell.Numbers

	good int
	// bad rows look like data but cannot be read, and incomplete ones lack an
	// essential cell. Trimmings, such as titles and totals, are not data.
	bad, incomplete, trimmings tally
}

// tally counts occurrences and remembers the first few.
type tally struct {
	count int
	first []string
}

const tallyExamples = 3

func (t *tally) add(describe func() string) {
	if t.count++; t.count <= tallyExamples {
		t.first = append(t.first, describe())
	}
}

func (t *tally) String() string {
	s := strings.Join(t.first, "; ")
	if more := t.count - len(t.first); more > 0 {
		s += fmt.Sprintf("; and %d more", more)
	}
	return s
}

// plural returns "1 row" or "2 rows".
func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// rowError is why one row is left out, and which tally counts it.
type rowError struct {
	tally  *tally
	reason string
}

func (e *rowError) Error() string { return e.reason }

func (f *file) badRow(format string, args ...any) error {
	return &rowError{&f.bad, fmt.Sprintf(format, args...)}
}

func (f *file) incompleteRow(lacks string) error {
	return &rowError{&f.incomplete, "it has no " + lacks}
}

var errTrimming = errors.New("not a row of data")

// withFile opens a table and hands it to read. onRead is told of the bytes that come from the disk.
func (l *loader) withFile(path string, names []string, onRead func(int), read func(*file) error) error {
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer in.Close()

	f := &file{path: path}
	f.Table, err = table.Open(meteredReader{in, onRead}, table.Options{Encoding: l.Encoding, Names: names, MaxBytes: l.MaxBytes, IsName: l.isKnownName})
	if err == nil {
		f.numbers.Mark = map[string]byte{"point": '.', "comma": ','}[l.Decimal]
		f.numbers.Learn(f.sampleCells())
		for _, line := range f.Titles {
			f.trimmings.add(func() string { return fmt.Sprint("line ", line) })
		}
		err = read(f)
	}
	if _, located := errors.AsType[*table.LineError](err); located {
		return fmt.Errorf("%s:%w", path, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return l.reportFile(f)
}

type meteredReader struct {
	io.Reader
	onRead func(int)
}

func (r meteredReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if r.onRead != nil {
		r.onRead(n)
	}
	return n, err
}

func (f *file) sampleCells() []string {
	var cells []string
	for _, row := range f.Sample {
		cells = append(cells, row.Cells...)
	}
	return cells
}

// sampleColumn returns the first cells of a column, without the missing ones.
func (f *file) sampleColumn(column int) []string {
	var cells []string
	for _, row := range f.Sample {
		if column < len(row.Cells) && !cell.IsNoNumber(row.Cells[column]) {
			cells = append(cells, row.Cells[column])
		}
	}
	return cells
}

// eachRow calls take for every row. take may return errTrimming, or the
// result of badRow or incompleteRow, to leave the row out.
func (f *file) eachRow(take func(row table.Row) error) error {
	for {
		row, err := f.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if row.Fault == nil {
			err = take(row)
		} else if err = f.badRow("%v", row.Fault); isProse(row.Cells) {
			err = errTrimming
		}
		if err == nil {
			f.good++
		} else if errors.Is(err, errTrimming) {
			f.trimmings.add(func() string { return fmt.Sprint("line ", row.Line) })
		} else if skipped, ok := errors.AsType[*rowError](err); ok {
			skipped.tally.add(func() string { return fmt.Sprintf("%s:%d: %s", f.path, row.Line, skipped.reason) })
		} else {
			return &table.LineError{Line: row.Line, Err: err}
		}
	}
}

// isProse reports whether a row has words, but neither a number nor a time of its own.
func isProse(cells []string) bool {
	return slices.ContainsFunc(cells, func(c string) bool { return c != "" }) &&
		!slices.ContainsFunc(cells, func(c string) bool { return cell.IsNumber(c) || cell.IsTime(c) })
}

// reportFile refuses a file in which more than a tenth of the rows are bad,
// since it has then probably been misunderstood, and reports lesser faults.
func (l *loader) reportFile(f *file) error {
	switch {
	case f.bad.count*9 > f.good:
		return fmt.Errorf("%s (%d of %s cannot be read)", f.bad.first[0], f.bad.count, plural(f.good+f.bad.count, "row"))
	case f.good == 0 && f.incomplete.count > 0:
		return fmt.Errorf("%s (no row is complete)", f.incomplete.first[0])
	}
	if f.bad.count > 0 {
		l.report.warnf("skipped %s: %s", plural(f.bad.count, "unreadable row"), &f.bad)
	}
	if f.incomplete.count > 0 {
		l.report.warnf("skipped %s: %s", plural(f.incomplete.count, "incomplete row"), &f.incomplete)
	}
	if f.trimmings.count > 0 {
		l.report.noticef("%s: skipped %s of titles, units or totals: %s", f.path, plural(f.trimmings.count, "row"), &f.trimmings)
	}
	if line := f.GuessedEncodingAt(); line != 0 {
		l.report.warnf("%s:%d: the text is not UTF-8, and was read as Windows-1252; give --encoding if that is wrong", f.path, line)
	}
	return nil
}
