package oracle_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

const null = "NULL"

// answer is all that a server says to one statement.
type answer struct {
	params  []types.Type
	columns []types.Column
	rows    [][]string
	notices []string
	err     *pgconn.PgError
}

// ask prepares and runs a statement. Unless it orders its rows, they are sorted.
func (c *client) ask(t *testing.T, sql string, params ...string) *answer {
	t.Helper()
	c.notices = nil
	a := &answer{}
	if err := a.collect(t, c.conn, sql, params); err != nil {
		a = &answer{}
		if !errors.As(err, &a.err) {
			t.Fatalf("%s: %s: %v", c.name, sql, err)
		}
	}
	a.notices = c.notices
	if q, err := parse.Query(sql); err == nil && q.OrderBy == nil && (q.Sampling == nil || oneEpoch(q.Sampling)) {
		slices.SortStableFunc(a.rows, a.compareRows)
	}
	return a
}

func oneEpoch(s *parse.Sampling) bool {
	epochs, ok := s.Epochs.(*parse.Literal)
	return ok && epochs.Text == "1" || s.Period == nil && s.Lifetime == nil
}

func (c *client) mustAsk(t *testing.T, sql string) *answer {
	t.Helper()
	a := c.ask(t, sql)
	if a.err != nil {
		t.Fatalf("%s: %s: %v", c.name, sql, a.err)
	}
	return a
}

func (a *answer) collect(t *testing.T, conn *pgconn.PgConn, sql string, params []string) error {
	described, err := conn.Prepare(t.Context(), "", sql, nil)
	if err != nil {
		return err
	}
	values := make([][]byte, len(described.ParamOIDs))
	for i, oid := range described.ParamOIDs {
		if a.params = append(a.params, types.Type(oid)); i < len(params) {
			values[i] = []byte(params[i])
		}
	}
	for _, field := range described.Fields {
		a.columns = append(a.columns, types.Column{Name: field.Name, Type: types.Type(field.DataTypeOID)})
	}
	result := conn.ExecPrepared(t.Context(), "", values, nil, nil)
	for result.NextRow() {
		var row []string
		for _, value := range result.Values() {
			if row = append(row, string(value)); value == nil {
				row[len(row)-1] = null
			}
		}
		a.rows = append(a.rows, row)
	}
	_, err = result.Close()
	return err
}

func (a *answer) compareRows(one, other []string) int {
	for i, c := range a.columns {
		order := strings.Compare(one[i], other[i])
		if x, y, ok := numbers(c.Type, one[i], other[i]); ok {
			if order = 1; nearlyEqual(x, y) {
				order = 0
			} else if x < y {
				order = -1
			}
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// numbers reads two cells of a numeric type, unless one is NULL or NaN.
func numbers(t types.Type, one, other string) (x, y float64, ok bool) {
	x, errX := strconv.ParseFloat(one, 64)
	y, errY := strconv.ParseFloat(other, 64)
	return x, y, t.Category() == types.CategoryNumeric && errX == nil && errY == nil && !math.IsNaN(x) && !math.IsNaN(y)
}

// nearlyEqual allows for sums that were taken in another order.
func nearlyEqual(x, y float64) bool {
	const tolerance = 1e-11
	return x == y || math.Abs(x-y) <= tolerance*max(1, min(math.Abs(x), math.Abs(y)))
}

// strictness is how closely two answers must agree.
type strictness uint8

const (
	// byValue lets 2.5 pass for 2.50, of which grouping may keep either.
	byValue strictness = iota
	// byText also compares the places of errors. Only floats may differ, by rounding.
	byText
)

// difference describes the first way in which two answers differ, or is empty.
func (a *answer) difference(b *answer, s strictness) string {
	switch {
	case a.err != nil && b.err != nil && a.err.Code == b.err.Code:
		if s == byText && b.err.Position != 0 && a.err.Position != b.err.Position {
			return fmt.Sprintf("error at %d, against %d (%s)", a.err.Position, b.err.Position, b.err.Message)
		}
		return ""
	case a.err != nil || b.err != nil:
		return fmt.Sprintf("%s, against %s", a.outcome(), b.outcome())
	case !slices.Equal(a.params, b.params):
		return fmt.Sprintf("parameters %v, against %v", a.params, b.params)
	case !slices.Equal(a.columns, b.columns):
		return fmt.Sprintf("columns %s, against %s", a.header(), b.header())
	case len(a.rows) != len(b.rows):
		return fmt.Sprintf("%s, against %s", a.outcome(), b.outcome())
	}
	for i, row := range a.rows {
		for j, c := range a.columns {
			x, y, ok := numbers(c.Type, row[j], b.rows[i][j])
			rounded := c.Type.Kind() == types.KindFloat || c.Type == types.Numeric && s == byValue
			if row[j] != b.rows[i][j] && (!ok || !rounded || !nearlyEqual(x, y)) {
				return fmt.Sprintf("row %d, column %d is %s, against %s", i+1, j+1, row[j], b.rows[i][j])
			}
		}
	}
	return ""
}

func (a *answer) outcome() string {
	if a.err != nil {
		return a.err.Error()
	}
	return fmt.Sprintf("%d rows", len(a.rows))
}

func (a *answer) header() string {
	cells := make([]string, len(a.columns))
	for i, c := range a.columns {
		cells[i] = c.Name + ":" + c.Type.Name()
	}
	return strings.Join(cells, " | ")
}

// String returns the answer as scripts show it.
func (a *answer) String() string {
	lines := slices.Clone(a.notices)
	if e := a.err; e != nil {
		place := ""
		if e.Position != 0 {
			place = fmt.Sprintf(" at %d", e.Position)
		}
		lines = append(lines, fmt.Sprintf("ERROR %s%s: %s", e.Code, place, e.Message))
		if e.Hint != "" {
			lines = append(lines, "HINT: "+e.Hint)
		}
	}
	for i, t := range a.params {
		lines = append(lines, fmt.Sprintf("$%d:%s", i+1, t.Name()))
	}
	if a.columns != nil {
		lines = append(lines, a.header())
	}
	for _, row := range a.rows {
		line := strings.Join(row, " | ")
		if strings.TrimSpace(line) == "" { // a blank line would end the expected output
			line = strconv.Quote(line)
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	return strings.Join(append(lines, ""), "\n")
}
