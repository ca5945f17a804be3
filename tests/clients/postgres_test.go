package clients_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"github.com/rootward/rootward/internal/testenv/testpg"
)

func TestWithPostgreSQL(t *testing.T) {
	t.Parallel()
	s, postgres := start(t), testpg.Start(t)
	t.Run("postgres_fdw imports the tables and joins them", func(t *testing.T) { testForeignTables(t, s, postgres) })
	t.Run("its keywords are keywords here", func(t *testing.T) {
		words := func(url string) []string {
			rows, _ := connect(t, url).Query(t.Context(), "SELECT k::text FROM pg_get_keywords() AS k")
			list, err := pgx.CollectRows(rows, pgx.RowTo[string])
			must(t, err)
			return list
		}
		ours := words(s.url)
		if missing := slices.DeleteFunc(words(postgres.URL), func(w string) bool { return slices.Contains(ours, w) }); len(missing) > 0 {
			t.Errorf("missing, or described otherwise: %q", missing)
		}
	})
	t.Run("system tables have its columns", func(t *testing.T) {
		ours, theirs := systemTables(t, connect(t, s.url)), systemTables(t, connect(t, postgres.URL))
		delete(ours, "pg_catalog.rootward_views")
		// Text stands in for the types that Rootward lacks.
		substitute := regexp.MustCompile(`\b(inet|pg_lsn)\b`)
		for name, columns := range ours {
			want := strings.ReplaceAll(substitute.ReplaceAllString(theirs[name], "text"), "anyarray", "_text")
			if diff := cmp.Diff(strings.Split(want, ", "), strings.Split(columns, ", ")); diff != "" {
				t.Errorf("%s:\n%s", name, diff)
			}
		}
	})
}

// systemTables describes each system table: its OID, unless it is a view, and its columns.
func systemTables(t *testing.T, conn *pgx.Conn) map[string]string {
	rows, _ := conn.Query(t.Context(), `
		SELECT c.relnamespace::regnamespace || '.' || relname,
		       CASE relkind WHEN 'r' THEN c.oid ELSE 0 END || ', ' || string_agg(attname || ' ' || t.typname, ', ' ORDER BY attnum)
		FROM pg_class c JOIN pg_attribute ON attrelid = c.oid JOIN pg_type d ON d.oid = atttypid
		     JOIN pg_type t ON t.oid = coalesce(nullif(d.typbasetype, 0), d.oid)
		WHERE attnum > 0 AND c.relnamespace <> 'public'::regnamespace GROUP BY 1, c.oid, relkind`)
	tables := map[string]string{}
	var name, columns string
	_, err := pgx.ForEachRow(rows, []any{&name, &columns}, func() error {
		tables[name] = columns
		return nil
	})
	must(t, err)
	return tables
}

func testForeignTables(t *testing.T, s *server, postgres *testpg.Server) {
	got := output(t, s.psql(t, readFile(t, examples+"postgres_fdw/import.sql"), "-qAt", "-v", "ON_ERROR_STOP=1", "-v", fmt.Sprint("rootward_port=", s.port), postgres.URL))
	if !regexp.MustCompile(`\Afreezer\|\d+\|[\d.]+\nserver rack\|\d+\|[\d.]+\n(\d\|\d+\|[\d.]+\n)+\z`).MatchString(got) {
		t.Errorf("the example prints\n%s", got)
	}
	conn := connect(t, postgres.URL)
	expect(t, conn, "SELECT foreign_table_name FROM information_schema.foreign_tables ORDER BY 1", "links motes readings sensors")
	expect(t, conn, "SELECT count(*) FROM (SELECT * FROM network.motes OFFSET 0) AS fetched", "200")
	// For each of its own rows, PostgreSQL starts the remote query again.
	expect(t, conn, "SELECT (SELECT m.nodeid FROM network.motes m WHERE m.nodeid = a.nodeid + 1) FROM assets a ORDER BY 1", "2 3")
	expect(t, conn, `SELECT count(*) FROM assets a, LATERAL (SELECT a.nodeid FROM network.motes m WHERE random() >= 0 OFFSET 0) AS again`, "400")

	expect(t, conn, "ALTER SERVER rootward OPTIONS (SET updatable 'true')", "")
	expect(t, conn, "DELETE FROM network.readings", "0A000")
	expect(t, conn, "SELECT count(*) FROM network.sensors JOIN network.motes USING (nodeid) WHERE nodeid < 4", "3")
}
