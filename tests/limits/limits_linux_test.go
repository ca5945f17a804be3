package limits

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sys/unix"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testprocess"
	"github.com/rootward/rootward/types"
)

func TestServer(t *testing.T) {
	binary := testenv.Binary(t, "rootward")
	t.Run("input past each limit", func(t *testing.T) { testOversizeInput(t, binary) })
	t.Run("too many clients", func(t *testing.T) { testTooManyClients(t, binary) })
	t.Run("crowd", func(t *testing.T) { testCrowd(t, binary) })
}

func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

var oversize = []struct {
	name string
	sql  func() string
	want types.Code
}{
	{"message", func() string { return "SELECT 1" + strings.Repeat(" ", 20<<20) }, types.ProgramLimitExceeded},
	{"tokens", func() string { return "SELECT 1 IN (" + strings.Repeat("1,", 1_000_000) + "1)" }, types.ProgramLimitExceeded},
	{"brackets", func() string { return "SELECT " + strings.Repeat("(", 100_000) + "1" + strings.Repeat(")", 100_000) }, types.StatementTooComplex},
	{"operator chain", func() string { return "SELECT 1" + strings.Repeat("+1", 100_000) }, types.StatementTooComplex},
	{"columns", func() string { return "SELECT 1" + strings.Repeat(",1", 2000) }, "54011"},
	{"text", text("SELECT repeat('x', 2000000000)"), types.ProgramLimitExceeded},
	{"row", text("SELECT " + strings.Repeat("x, ", 100) + "1 FROM repeat('x', 60000000) AS x"), types.ProgramLimitExceeded},
	{"period", text("SELECT count(*) FROM sensors SAMPLE PERIOD '1 microsecond'"), types.ProgramLimitExceeded},
	{"sort", text("SELECT n FROM generate_series(1, 1e10::bigint) AS n ORDER BY -n"), types.OutOfMemory},
	{"grouping", text("SELECT n, count(*) FROM generate_series(1, 1e10::bigint) AS n GROUP BY n"), types.OutOfMemory},
	{"join", text("SELECT count(*) FROM generate_series(1, 1e10::bigint) AS a JOIN generate_series(1, 1e10::bigint) AS b ON a = b"), types.OutOfMemory},
	{"recursion", text("WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT n + 1 FROM r) SELECT count(*) FROM r"), types.OutOfMemory},
	{"raw readings", text("SELECT * FROM readings AS a, readings AS b, readings AS c ORDER BY a.light + b.light + c.light"), types.OutOfMemory},
	{"scroll cursor", text("BEGIN; DECLARE c SCROLL CURSOR FOR SELECT generate_series(1, 1e10::bigint); MOVE ALL c"), types.OutOfMemory},
	{"stored epoch", text("CREATE MATERIALIZED VIEW v AS SELECT repeat('x', 1000) || generate_series(1, 1e10::bigint) AS x"), types.OutOfMemory},
	{"cursors", func() string { return numbered("DECLARE c%d CURSOR FOR SELECT 1;", 1001) }, types.ProgramLimitExceeded},
	{"savepoints", func() string { return "BEGIN;" + numbered("SAVEPOINT s%d;", 10_001) }, types.ProgramLimitExceeded},
	{"prepared statements", func() string { return numbered("PREPARE p%d AS SELECT 1;", 10_001) }, types.ProgramLimitExceeded},
	{"channels", func() string { return numbered("LISTEN c%d;", 1001) }, types.ProgramLimitExceeded},
	{"custom settings", func() string { return numbered("SET app.s%d = 1;", 1200) }, types.ProgramLimitExceeded},
}

func text(sql string) func() string { return func() string { return sql } }

func wantCode(t *testing.T, err error, want types.Code) {
	t.Helper()
	if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Code != string(want) {
		t.Fatalf("got %.300v, want SQLSTATE %s", err, want)
	}
}

// testOversizeInput logs the server's CPU time for each refusal. Only the full
// run has the default memory for a statement.
func testOversizeInput(t *testing.T, binary string) {
	var flags []string
	if !testenv.Full() {
		flags = []string{"--max-memory-mb", "16"}
	}
	server := testprocess.Start(t, binary, flags...)
	server.Limit(unix.RLIMIT_DATA, 1<<30)
	for _, c := range oversize {
		t.Run(c.name, func(t *testing.T) {
			conn, sql := server.Connect(t), c.sql()
			before := server.Metric("process_cpu_seconds_total")
			wantCode(t, conn.Exec(t.Context(), sql).Close(), c.want)
			t.Logf("%.2f s of CPU, %.0f MB resident", server.Metric("process_cpu_seconds_total")-before, server.Metric("process_resident_memory_bytes")/(1<<20))
			if rows := testprocess.Rows(t, conn, "ROLLBACK; SELECT count(*) > 100 FROM sensors"); rows[0] != "t" {
				t.Errorf("the next query gave %v", rows)
			}
		})
	}
}

func testTooManyClients(t *testing.T, binary string) {
	server := testprocess.Start(t, binary, "--topology", "grid:3x3", "--max-connections", "2", "--max-queries", "1")
	first, second := server.Connect(t), server.Connect(t)
	_, err := pgconn.Connect(t.Context(), server.URL)
	wantCode(t, err, types.TooManyConnections)

	testprocess.Rows(t, first, "DECLARE c CURSOR WITH HOLD FOR SELECT count(*) FROM sensors SAMPLE PERIOD 1s")
	wantCode(t, second.Exec(t.Context(), "SELECT count(*) FROM sensors").Close(), types.ConfigurationLimitExceeded)
	testprocess.Rows(t, second, "SELECT * FROM pg_stat_activity")
	testprocess.Rows(t, first, "CLOSE c")
	testprocess.Rows(t, second, "SELECT count(*) FROM sensors")

	impatient := testprocess.Start(t, binary, "--topology", "grid:3x3", "--login-timeout", "50ms")
	silent, err := net.Dial("tcp", "127.0.0.1:"+impatient.Port)
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	_ = silent.SetDeadline(time.Now().Add(time.Minute))
	if farewell, err := io.ReadAll(silent); err != nil || !strings.Contains(string(farewell), "timeout") {
		t.Errorf("a client that never logs in got %q, %v", farewell, err)
	}
}
