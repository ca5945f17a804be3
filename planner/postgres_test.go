package planner

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv/testpg"
	"github.com/rootward/rootward/types"
)

// The base station's operators and rules give PostgreSQL's rows and SQLSTATEs.
func TestBaseStationAgreesWithPostgreSQL(t *testing.T) {
	const tables = `WITH RECURSIVE
		a(k, v, s) AS (VALUES (1, 10, 'x'), (2, 20, 'y'), (2, 21, 'y'), (3, NULL, 'z'), (NULL, 50, NULL), (5, 20, 'x')),
		b(k, w) AS (VALUES (2::bigint, 1.5::float8), (2, 2.5), (3, 3.5), (4, NULL), (NULL, 0.5))
		SELECT * FROM (%s
		) AS q`
	postgres, lab := testpg.Start(t).Connect(t), newLab(t)
	for _, statement := range statementsIn(t, "testdata/base_station.sql") {
		sql := fmt.Sprintf(tables, statement)
		got, err := lab.query(t.Context(), sql)
		if err != nil {
			got = []string{string(types.AsError(err).Code)}
		}
		want := askPostgreSQL(t, postgres, sql)
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || slices.Equal(want, []string{string(types.SyntaxError)}) {
			t.Errorf("%s\n got %q (%v)\nwant %q", statement, got, err, want)
		}
	}
}

func askPostgreSQL(t *testing.T, conn *pgconn.PgConn, sql string) []string {
	result := conn.ExecParams(t.Context(), sql, nil, nil, nil, nil).Read()
	if refusal, ok := errors.AsType[*pgconn.PgError](result.Err); ok {
		return []string{refusal.Code}
	} else if result.Err != nil {
		t.Fatal(result.Err)
	}
	var lines []string
	for _, row := range result.Rows {
		values := make([]string, len(row))
		for i, v := range row {
			if values[i] = string(v); v == nil {
				values[i] = "NULL"
			}
		}
		lines = append(lines, strings.Join(values, " | "))
	}
	return lines
}
