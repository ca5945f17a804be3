package pgwire_test

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
)

func psqlCommand(t *testing.T, url, input string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "psql"), append(args, "-XAtq", url)...)
	cmd.Stdin = strings.NewReader(input)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // without a terminal, it reads passwords from its input
	return cmd
}

func psql(t *testing.T, url, input string) string {
	t.Helper()
	out, err := psqlCommand(t, url, input, "-v", "ON_ERROR_STOP=1").CombinedOutput()
	if err != nil {
		t.Fatalf("psql: %v\n%s", err, out)
	}
	return string(out)
}

func TestPsqlStreamsWithFetchCountUntilInterrupted(t *testing.T) {
	cmd := psqlCommand(t, "postgres://"+start(t, engine.Config{}), "SELECT epoch, count(*) FROM sensors SAMPLE PERIOD 1 hour;", "-v", "FETCH_COUNT=1")
	var errorText strings.Builder
	cmd.Stderr = &errorText
	out, err := cmd.StdoutPipe()
	must(t, errors.Join(err, cmd.Start()))
	line := make([]byte, len("1|9"))
	_, err = io.ReadFull(out, line)
	must(t, err)
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // what it printed is checked below
		close(exited)
	}()
	// An interrupt that falls between two fetches cancels neither.
	for waiting := true; waiting; {
		select {
		case <-exited:
			waiting = false
		case <-time.After(200 * time.Millisecond):
			_ = cmd.Process.Signal(os.Interrupt)
		}
	}
	if string(line) != "1|9" || !strings.Contains(errorText.String(), "canceling statement due to user request") {
		t.Errorf("psql printed %q and %q", line, &errorText)
	}
}

func TestPgxGetsTheSameRowsInEveryMode(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), "postgres://"+start(t, engine.Config{})+"?user=pgx&clock=start")
	must(t, err)
	defer conn.Close(context.Background())
	must(t, conn.Ping(t.Context()))

	type result struct {
		Epoch     int64
		Time      time.Time
		Quantiles []float64
		Motes     int64
		Note      *string
	}
	var first []result
	for run := range 10 {
		mode := pgx.QueryExecModeCacheStatement + pgx.QueryExecMode(run%5)
		rows, _ := conn.Query(t.Context(), `SELECT epoch, time, quantile(temperature, $1::float8[]), count(*), NULL::text
			FROM sensors WHERE nodeid > $2 SAMPLE PERIOD 30s FOR 3`, mode, []float64{0.1, 0.9}, 2)
		got, err := pgx.CollectRows(rows, pgx.RowToStructByPos[result])
		must(t, err)
		if run == 0 {
			first = got
		}
		if diff := cmp.Diff(first, got); diff != "" || len(got) != 3 || got[2].Motes != 7 {
			t.Fatalf("%v gives %v\n%s", mode, got, diff)
		}
	}

	_, err = conn.Exec(t.Context(), "SELECT temprature FROM sensors")
	if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Position != 8 || !strings.Contains(e.Hint, "temperature") {
		t.Errorf("a misspelt column gives %#v", err)
	}
}
