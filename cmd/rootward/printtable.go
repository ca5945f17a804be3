package main

import (
	"bufio"
	"strings"
	"unicode/utf8"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

// maxHeldRows bounds the rows that wait so that columns can be aligned.
const maxHeldRows = 10_000

// tablePrinter aligns columns as psql does. A column widens when a later epoch needs it to.
type tablePrinter struct {
	w      *bufio.Writer
	result engine.Result
	widths []int
	held   [][]string
	headed bool
}

func newTablePrinter(w *bufio.Writer, r engine.Result) *tablePrinter {
	p := &tablePrinter{w: w, result: r, widths: make([]int, len(r.Columns))}
	p.hold(func(column int) string { return r.Columns[column].Name })
	return p
}

func (p *tablePrinter) row(row types.Row) error {
	if p.hold(func(column int) string { return cellText(p.result, column, row[column]) }); len(p.held) < maxHeldRows {
		return nil
	}
	p.drain()
	return p.w.Flush()
}

func (p *tablePrinter) hold(text func(column int) string) {
	cells := make([]string, len(p.widths))
	for i := range cells {
		cells[i] = printable(text(i))
		if len(cells) > 1 {
			cells[i] = strings.ReplaceAll(cells[i], "\n", `\n`)
		}
		p.widths[i] = max(p.widths[i], utf8.RuneCountInString(cells[i]))
	}
	p.held = append(p.held, cells)
}

func (p *tablePrinter) drain() {
	for _, cells := range p.held {
		var rule []string
		for i, c := range cells {
			padding := strings.Repeat(" ", p.widths[i]-utf8.RuneCountInString(c))
			if cells[i] = c + padding; isNumber(p.result.Columns[i].Type) {
				cells[i] = padding + c
			}
			if !p.headed {
				rule = append(rule, strings.Repeat("-", p.widths[i]+2))
			}
		}
		_, _ = p.w.WriteString(strings.TrimRight(" "+strings.Join(cells, " | "), " ") + "\n") // Flush reports errors
		if !p.headed {
			_, _ = p.w.WriteString(strings.Join(rule, "+") + "\n")
			p.headed = true
		}
	}
	p.held = p.held[:0]
}

func isNumber(t types.Type) bool { return t.Category() == types.Int8.Category() }
