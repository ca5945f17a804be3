package aggregate

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// recordFields returns what each row of a folding call must carry, and where each argument
// and sort key is among those fields. Constants, such as a delimiter, have the place -1.
func (c *Call) recordFields() (fields []expr.Expr, places []int) {
	terms := slices.Clone(c.Args)
	for _, key := range c.OrderBy {
		terms = append(terms, key.Expr)
	}
	for _, term := range terms {
		place := slices.IndexFunc(fields, func(field expr.Expr) bool { return expr.Equal(field, term) })
		if _, constant := term.(*expr.Const); len(fields) == 0 || place < 0 && !constant || expr.IsVolatile(term) && !c.Distinct {
			place, fields = len(fields), append(fields, term)
		}
		places = append(places, place)
	}
	return fields, places
}

// foldRows sorts a summary's rows, drops repeats under DISTINCT, and folds the rest.
func (c *Call) foldRows(s summary.Summary, env *expr.Env) (types.Value, error) {
	records, err := s.Answer(summary.Question{Ask: summary.AskRows})
	if err != nil || records.Value.IsNull() {
		return types.Null, err
	}
	rows, err := c.unpack(records.Value.Items())
	if err != nil {
		return types.Null, err
	}
	if c.Distinct || len(c.OrderBy) > 0 {
		slices.SortStableFunc(rows, c.compareRows)
	}
	if c.Distinct {
		rows = slices.CompactFunc(rows, func(a, b types.Row) bool { return c.compareRows(a, b) == 0 })
	}
	return c.Func.fold(c, env, rows)
}

// unpack turns records into rows of the arguments and then the sort keys.
func (c *Call) unpack(records []types.Value) ([]types.Row, error) {
	fields, places := c.recordFields()
	if !slices.EqualFunc(fields, records[0].Columns(), func(field expr.Expr, column types.Column) bool {
		return field.Type() == column.Type
	}) {
		return nil, coding.ErrCorrupt
	}
	rows := make([]types.Row, len(records))
	for i, record := range records {
		rows[i] = make(types.Row, len(places))
		for j, place := range places {
			if place >= 0 {
				rows[i][j] = record.Items()[place]
			} else if j < len(c.Args) {
				rows[i][j] = c.Args[j].(*expr.Const).Value
			}
		}
	}
	return rows, nil
}

func (c *Call) compareRows(a, b types.Row) int {
	for i, key := range c.OrderBy {
		if order := CompareBy(a[len(c.Args)+i], b[len(c.Args)+i], key.Descending, key.NullsFirst); order != 0 {
			return order
		}
	}
	if !c.Distinct {
		return 0
	}
	return slices.CompareFunc(a[:len(c.Args)], b[:len(c.Args)], types.Compare)
}

// CompareBy orders two values as one term of an ORDER BY does.
func CompareBy(a, b types.Value, descending, nullsFirst bool) int {
	reversed := descending
	if a.IsNull() || b.IsNull() {
		reversed = nullsFirst
	}
	if reversed {
		return types.Compare(b, a)
	}
	return types.Compare(a, b)
}

func foldArray(_ *Call, _ *expr.Env, rows []types.Row) (types.Value, error) {
	items := make([]types.Value, len(rows))
	for i, row := range rows {
		items[i] = row[0]
	}
	return types.NewArray(items), types.CheckArrayItems(int64(len(items)))
}

func foldString(_ *Call, _ *expr.Env, rows []types.Row) (types.Value, error) {
	var text strings.Builder
	started := false
	for _, row := range rows {
		value, delimiter := row[0], row[1]
		if value.IsNull() {
			continue
		}
		if started && !delimiter.IsNull() {
			text.WriteString(delimiter.Text())
		}
		text.WriteString(value.Text())
		started = true
		if err := types.CheckTextBytes(int64(text.Len())); err != nil {
			return types.Null, err
		}
	}
	if !started {
		return types.Null, nil
	}
	return types.NewText(text.String()), nil
}
