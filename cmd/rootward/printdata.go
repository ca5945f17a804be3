package main

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"strconv"
	"strings"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

type csvPrinter struct {
	w      *csv.Writer
	result engine.Result
	cells  []string
}

func newCSVPrinter(w *bufio.Writer, r engine.Result) *csvPrinter {
	p := &csvPrinter{csv.NewWriter(w), r, make([]string, len(r.Columns))}
	for i, c := range r.Columns {
		p.cells[i] = notFormula(c.Name)
	}
	_ = p.w.Write(p.cells) // the writer keeps its error for the next row
	return p
}

func (p *csvPrinter) row(row types.Row) error {
	for i, v := range row {
		if p.cells[i] = cellText(p.result, i, v); v.Kind() == types.KindText {
			p.cells[i] = notFormula(p.cells[i])
		}
	}
	return p.w.Write(p.cells)
}

func (p *csvPrinter) drain() { p.w.Flush() }

// notFormula puts an apostrophe before text that a spreadsheet would run.
func notFormula(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err != nil && strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// jsonPrinter writes each row as an object on a line, with values as to_json gives them.
type jsonPrinter struct {
	w      *bufio.Writer
	result engine.Result
}

func (p *jsonPrinter) row(row types.Row) error {
	env := &expr.Env{Context: context.Background(), Zone: p.result.Text.Zone, Names: p.result.Text.Names}
	members := make([]string, len(row))
	for i, column := range p.result.Columns {
		name, errName := toJSON(env, types.Text, types.NewText(column.Name))
		value, errValue := toJSON(env, column.Type, row[i])
		if err := errors.Join(errName, errValue); err != nil {
			return err
		}
		members[i] = name + ":" + strings.ReplaceAll(value, "\n", " ") // in JSON a bare line end is only space
	}
	_, err := p.w.WriteString("{" + strings.Join(members, ",") + "}\n")
	return err
}

func toJSON(env *expr.Env, t types.Type, v types.Value) (string, error) {
	call := expr.Call{Func: expr.Find("to_json", types.AnyElement), Args: []expr.Expr{&expr.Const{Value: v, Typ: t}}, Typ: types.JSON}
	converted, err := call.Eval(env)
	if err != nil || converted.IsNull() {
		return "null", err
	}
	return converted.Text(), nil
}

func (p *jsonPrinter) drain() {}
