package clients_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
)

// startPgBouncer runs the example's configuration, and returns the URL of its pool.
func (s *server) startPgBouncer(t *testing.T) string {
	port := testenv.FreePort(t)
	config := strings.NewReplacer("5433", fmt.Sprint(s.port), "6432", fmt.Sprint(port)).Replace(readFile(t, examples+"pgbouncer/pgbouncer.ini"))
	path := filepath.Join(t.TempDir(), "pgbouncer.ini")
	must(t, os.WriteFile(path, []byte(config), 0o600))
	args := []string{path}
	if os.Geteuid() == 0 {
		args = append(args, "--user=nobody")
	}
	cmd := s.command(t, testenv.Program(t, "pgbouncer"), args...)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it

	// Named statements belong to one server connection, so this mode uses none.
	url := fmt.Sprintf("postgres://rootward@127.0.0.1:%d/rootward?sslmode=disable&default_query_exec_mode=exec", port)
	eventually(t, func() string {
		conn, err := pgx.Connect(t.Context(), url)
		if err != nil {
			return err.Error()
		}
		must(t, conn.Close(t.Context()))
		return ""
	})
	return url
}

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// expect checks the first column of a query's rows.
func expect(t *testing.T, conn *pgx.Conn, sql, want string) {
	t.Helper()
	rows, _ := conn.Query(t.Context(), sql, pgx.QueryExecModeSimpleProtocol)
	got, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) { return string(row.RawValues()[0]), nil })
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		got = []string{e.Code}
	} else {
		must(t, err)
	}
	if strings.Join(got, " ") != want {
		t.Errorf("%s gives %q, want %s", sql, got, want)
	}
}

func TestPgBouncerInTransactionMode(t *testing.T) {
	t.Parallel()
	s := start(t)
	url := s.startPgBouncer(t)
	streamer, paris, tokyo := connect(t, url), connect(t, url+"&timezone=Europe/Paris"), connect(t, url+"&timezone=Asia/Tokyo")

	expect(t, streamer, "BEGIN; SET LOCAL epsilon = 0.2; DECLARE live CURSOR FOR SELECT epoch, count(*) FROM sensors SAMPLE PERIOD 100ms", "")
	for epoch := range 3 {
		expect(t, streamer, "FETCH live", fmt.Sprint(epoch+1))
		// These two take turns on the other connection of the pool.
		expect(t, paris, "SHOW TimeZone", "Europe/Paris")
		expect(t, tokyo, "SHOW TimeZone", "Asia/Tokyo")
		expect(t, paris, "SELECT temprature FROM sensors", "42703")
		var motes int
		must(t, tokyo.QueryRow(t.Context(), "SELECT count(*) FROM motes WHERE nodeid <= $1", 5).Scan(&motes))
		if motes != 5 {
			t.Errorf("%d motes, want 5", motes)
		}
	}
	s.awaitConnections(t, 2, "true")
	expect(t, streamer, "COMMIT", "")
	expect(t, streamer, "SELECT current_setting('epsilon') UNION ALL SELECT name FROM pg_cursors", "0.01")

	t.Run("passes a cancel request on", func(t *testing.T) {
		failed := make(chan error)
		go func() {
			_, err := paris.Exec(t.Context(), "SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour")
			failed <- err
		}()
		s.awaitConnections(t, 1, "state = 'active'")
		must(t, paris.PgConn().CancelRequest(t.Context()))
		if e, ok := errors.AsType[*pgconn.PgError](<-failed); !ok || e.Code != "57014" {
			t.Errorf("the query ends with %v", e)
		}
		expect(t, paris, "SELECT 1", "1")
	})

	t.Run("replaces connections that the server ends", func(t *testing.T) {
		testserver.Rows(t, s.admin, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE client_port IS NOT NULL")
		s.awaitConnections(t, 0, "true")
		eventually(t, func() string {
			if err := connect(t, url).Ping(t.Context()); err != nil {
				return err.Error()
			}
			return ""
		})
	})
}
