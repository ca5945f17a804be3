// Package table reads rows of text cells from a file, however it was saved:
// gzipped or not, in any usual encoding, with any usual separator or as JSON
// lines, and with titles and comments above the header.
//
// It is not a public API.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
)

const (
	// The first lines, up to either bound, decide how a file is read.
	headLines = 300
	headBytes = 1 << 20

	maxQuotedLines = 50
	maxJSONNames   = 1600
)

// Options say how to read a file.
type Options struct {
	Encoding string   // a code page, for text that is not Unicode
	Names    []string // in place of the header
	MaxBytes int64    // of unpacked text
	// IsName reports whether a cell is a usual column name, which marks the header.
	IsName func(cell string) bool
}

// Table is an open file.
type Table struct {
	// Names are the header's cells, or nil without a header. JSON lines may add to them.
	Names []string
	// Sample holds the first rows, which Next also returns.
	Sample []Row
	// Titles are the numbers of the lines above the header, comments aside.
	Titles []int

	lines     *lines
	head      []line
	separator byte // 0 for JSON lines
	// joinClock is set where a space both separates cells and lies inside a time.
	joinClock bool
	returned  int
	cells     []string
}

type line struct {
	number int
	text   string
}

// Row is one line's cells. It has at least as many as there are names.
type Row struct {
	Line  int
	Cells []string
	// Fault says why the line could not be divided into cells.
	Fault error
}

// LineError is a fault at a line of the file.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("%d: %v", e.Line, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }

// Open reads enough of a file to know its form.
func Open(r io.Reader, o Options) (*Table, error) {
	lines, err := newLines(r, o)
	if err != nil {
		return nil, err
	}
	t := &Table{lines: lines}
	if err := t.readHead(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(t.head[:min(len(t.head), 10)], isJSON) {
		t.findForm(o)
	}
	for len(t.head) > 0 {
		row, err := t.readRow()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		row.Cells = slices.Clone(row.Cells)
		t.Sample = append(t.Sample, row)
	}
	for i := range t.Sample {
		t.Sample[i].Cells = t.pad(t.Sample[i].Cells)
	}
	return t, nil
}

func isJSON(l line) bool { return strings.HasPrefix(strings.TrimSpace(l.text), "{") }

func (t *Table) readHead() error {
	for size := 0; len(t.head) < headLines && (size < headBytes || len(t.head) < 3); {
		text, err := t.lines.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return &LineError{t.lines.number, err}
		}
		if size += len(text); len(t.head) > 0 && endsInQuotes(t.head[len(t.head)-1].text) {
			t.head[len(t.head)-1].text += "\n" + text
		} else if strings.Trim(text, " \t,;") != "" {
			t.head = append(t.head, line{t.lines.number, text})
		}
	}
	if len(t.head) == 0 {
		return errors.New("the file is empty")
	}
	return nil
}

// endsInQuotes reports whether a cell goes on in the next line, before the separator is known.
func endsInQuotes(text string) bool {
	return strings.Count(text, `"`)%2 == 1 && strings.Count(text, "\n") < maxQuotedLines && !isComment(text) && !isJSON(line{text: text}) &&
		strings.ContainsAny(("," + text)[strings.LastIndexByte(text, '"'):][:1], ",;|\t")
}

func (t *Table) findForm(o Options) {
	t.separator = sniffSeparator(t.head)
	header, body := findHeader(t.head, t.separator, o.IsName)
	if header >= 0 {
		t.Names, _ = split(nil, strings.TrimLeft(t.head[header].text, "#/"), t.separator)
	} else if body == len(t.head) {
		body = 0 // nothing looks like data, so let each row say what is wrong with it
	}
	for i, l := range t.head[:body] {
		if _, declared := declaredSeparator(l.text); i != header && !declared && !isComment(l.text) {
			t.Titles = append(t.Titles, l.number)
		}
	}
	t.head = t.head[body:]
	if o.Names != nil {
		t.Names = o.Names
	}
	t.joinClock = t.separator == spaces && t.Names != nil && slices.ContainsFunc(t.head, func(l line) bool {
		cells, _ := split(nil, l.text, spaces)
		return len(cells) == len(t.Names)+1 && len(joinClock(cells)) == len(t.Names)
	})
}

// joinClock puts a time of day back with the date before it.
func joinClock(cells []string) []string {
	for i := 1; i < len(cells); i++ {
		if cell.HasClock(cells[i]) && cell.IsClock(cells[i]) {
			cells[i-1] += " " + cells[i]
			return slices.Delete(cells, i, i+1)
		}
	}
	return cells
}

// GuessedEncodingAt returns the first line so far that was not UTF-8, and was
// read as Windows-1252, or 0.
func (t *Table) GuessedEncodingAt() int { return t.lines.guessedAt }

// Next returns the next row, which is valid until the next call, or io.EOF.
// It passes over blank lines, comments and repeats of the header.
func (t *Table) Next() (Row, error) {
	if t.returned < len(t.Sample) {
		t.returned++
		return t.Sample[t.returned-1], nil
	}
	return t.readRow()
}

func (t *Table) readRow() (Row, error) {
	for {
		l, err := t.nextLine()
		if err != nil {
			return Row{}, err
		}
		if isComment(l.text) || strings.Trim(l.text, " \t[]") == "" {
			continue
		}
		row := Row{Line: l.number}
		if t.separator == 0 {
			t.cells, row.Fault = t.splitJSON(t.cells[:0], l.text)
		} else if t.cells, err = t.splitDelimited(l); err != nil {
			return Row{}, err
		}
		if row.Fault == nil && (filled(t.cells) == 0 || slices.Equal(t.cells, t.Names)) {
			continue
		}
		if t.Names != nil && len(t.cells) > len(t.Names) && filled(t.cells[len(t.Names):]) > 0 {
			row.Fault = fmt.Errorf("the row has %d cells, but there are %d columns", len(t.cells), len(t.Names))
		}
		t.cells = t.pad(t.cells)
		row.Cells = t.cells
		return row, nil
	}
}

func (t *Table) pad(cells []string) []string {
	for len(cells) < len(t.Names) {
		cells = append(cells, "")
	}
	return cells
}

func (t *Table) nextLine() (line, error) {
	if len(t.head) > 0 {
		l := t.head[0]
		t.head = t.head[1:]
		return l, nil
	}
	text, err := t.lines.next()
	if err != nil && !errors.Is(err, io.EOF) {
		err = &LineError{t.lines.number, err}
	}
	return line{t.lines.number, text}, err
}

func (t *Table) splitDelimited(l line) ([]string, error) {
	cells, open := split(t.cells[:0], l.text, t.separator)
	for joined := 0; open; joined++ {
		more, err := t.nextLine()
		if errors.Is(err, io.EOF) || joined == maxQuotedLines || len(l.text) > MaxLineBytes {
			return nil, &LineError{l.number, errors.New("a quote opens here and does not close")}
		} else if err != nil {
			return nil, err
		}
		l.text += "\n" + more.text
		cells, open = split(cells[:0], l.text, t.separator)
	}
	if t.separator != spaces {
		return cells, nil
	}
	// Where single spaces separate, two in a row enclose an empty cell.
	if len(cells) < len(t.Names) && strings.Contains(l.text, "  ") && strings.Count(l.text, " ") == len(t.Names)-1 {
		cells = strings.Split(l.text, " ")
	}
	if t.joinClock {
		cells = joinClock(cells)
	}
	return cells, nil
}
