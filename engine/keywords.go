package engine

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

var reservationNames = map[parse.Reservation]string{
	parse.Unreserved:   "unreserved",
	parse.ColumnName:   "unreserved (cannot be function or type name)",
	parse.FunctionName: "reserved (can be function or type name)",
	parse.Reserved:     "reserved",
}

var getKeywords = &expr.TableFunc{
	Signature: expr.Signature{Name: "pg_get_keywords", Result: types.Record, Comment: "The keywords of the grammar."},
	Columns: []types.Column{
		{Name: "word", Type: types.Text}, {Name: "catcode", Type: types.Char}, {Name: "barelabel", Type: types.Bool},
		{Name: "catdesc", Type: types.Text}, {Name: "baredesc", Type: types.Text},
	},
	Rows: func(*expr.Env, []types.Value) (expr.NextRow, error) {
		words := parse.GrammarWords()
		return func() (types.Row, error) {
			if len(words) == 0 {
				return nil, nil
			}
			w, label := words[0], "requires AS"
			if words = words[1:]; w.BareLabel {
				label = "can be bare label"
			}
			return types.Row{
				types.NewText(w.Word), types.NewText(string(rune(w.Reservation))), types.NewBool(w.BareLabel),
				types.NewText(reservationNames[w.Reservation]), types.NewText(label),
			}, nil
		}, nil
	},
}
