package clients_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// Grafana itself does not run here. These are queries of the kinds that it sends.

func TestGrafanaPanelGroupsInTheNetwork(t *testing.T) {
	t.Parallel()
	conn := connect(t, start(t).url+"&clock=start")
	panel := strings.NewReplacer(
		"$__timeGroupAlias(time, '15m')", `floor(extract(epoch from time)/900)*900 AS "time"`,
		"$__timeFilter(time)", "time BETWEEN '2025-06-02T10:00:00Z' AND '2025-06-02T10:59:59.999Z'",
	).Replace(readFile(t, examples+"grafana/panel.sql"))

	rows, _ := conn.Query(t.Context(), panel)
	points, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct {
		Seconds       int64
		Floor         string
		Mean, Highest float64
	}])
	must(t, err)
	var floors int
	must(t, conn.QueryRow(t.Context(), "SELECT count(DISTINCT floor) FROM sensors").Scan(&floors))
	if len(points) != 4*floors {
		t.Fatalf("%d points for %d floors", len(points), floors)
	}
	for i, p := range points {
		if want := time.Date(2025, 6, 2, 10, 15*(i/floors), 0, 0, time.UTC); p.Seconds != want.Unix() || p.Mean < 10 || p.Highest < 10 {
			t.Errorf("point %d is %v, want one at %v", i, p, want)
		}
	}

	rows, _ = conn.Query(t.Context(), "EXPLAIN "+panel)
	lines, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	if plan := strings.Join(lines, "\n"); !regexp.MustCompile(`(?s)Aggregate on the motes.*Log Range: time BETWEEN.*Group Key: .*900`).MatchString(plan) {
		t.Errorf("the plan is\n%s", plan)
	}
}

func TestGrafanaPickers(t *testing.T) {
	t.Parallel()
	conn := connect(t, start(t).url)
	const onPath = `quote_ident(table_schema) IN (
		SELECT CASE WHEN trim(path[n]) = '"$user"' THEN user ELSE trim(path[n]) END
		FROM string_to_array(current_setting('search_path'), ',') path, generate_series(array_lower(path, 1), array_upper(path, 1)) n)`
	expect(t, conn, "SELECT current_setting('server_version_num')::int / 100", "1500")
	expect(t, conn, "SELECT extversion FROM pg_extension WHERE extname = 'timescaledb'", "")
	expect(t, conn, "CREATE MATERIALIZED VIEW hot AS SELECT time, max(temperature) FROM sensors SAMPLE PERIOD 1 min", "")
	expect(t, conn, "SELECT quote_ident(table_name) FROM information_schema.tables WHERE "+onPath+" ORDER BY 1", "hot links motes readings sensors")
	for _, table := range []string{"'hot'", "'public.hot'"} {
		expect(t, conn, `SELECT quote_ident(column_name) || ':' || data_type FROM information_schema.columns, parse_ident(`+table+`) AS part
			WHERE CASE array_length(part, 1) WHEN 2 THEN (table_schema, table_name) = (part[1], part[2]) ELSE table_name = part[1] AND `+onPath+` END`,
			`"time":timestamp with time zone max:double precision`)
	}
}
