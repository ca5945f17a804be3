package main

import (
	"bufio"
	"fmt"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

// flushDelay is how long rows may wait after an epoch. It lets a table from a
// clock that does not wait be aligned as a whole.
const flushDelay = 200 * time.Millisecond

// printer writes one statement's rows in one format.
type printer interface {
	row(row types.Row) error
	// drain writes any rows that are held back.
	drain()
}

// output prints the results of statements as they come.
type output struct {
	format string
	w      *bufio.Writer

	mu      sync.Mutex // against the timer
	printer printer
	timer   *time.Timer
}

func newOutput(format string, w *bufio.Writer) *output { return &output{format: format, w: w} }

func (o *output) handler() engine.Handler {
	return engine.Handler{Begin: o.begin, Row: o.row, Notice: printNotice, Epoch: o.epoch, Done: func(string) error { return o.flush() }}
}

func (o *output) begin(r engine.Result) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case r.Copy != nil:
		return types.Errorf(types.FeatureNotSupported, "COPY needs a PostgreSQL client").WithHint("Run the query alone, with --format csv.")
	case o.format == "csv":
		o.printer = newCSVPrinter(o.w, r)
	case o.format == "json":
		o.printer = &jsonPrinter{o.w, r}
	default:
		o.printer = newTablePrinter(o.w, r)
	}
	return nil
}

func (o *output) row(row types.Row) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.printer.row(row)
}

func (o *output) epoch() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.timer == nil {
		o.timer = time.AfterFunc(flushDelay, func() { _ = o.flush() }) // the writer keeps its error for the next row
	}
	return nil
}

func (o *output) flush() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.timer != nil {
		o.timer.Stop()
		o.timer = nil
	}
	if o.printer != nil {
		o.printer.drain()
	}
	return o.w.Flush()
}

// cellText returns a value as a client sees it, and nothing for NULL.
func cellText(r engine.Result, column int, v types.Value) string {
	if v.IsNull() {
		return ""
	}
	return string(types.AppendText(nil, r.Columns[column].Type, v, r.Text))
}

// printable spells out the control characters in users' text, but for line
// ends, so that a label cannot steer the terminal.
func printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) && r != '\n' {
			fmt.Fprintf(&b, `\x%02X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
