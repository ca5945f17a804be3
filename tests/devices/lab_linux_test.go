package devices

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv/testprocess"
)

// lab is the motes and the server of one key.
type lab struct {
	t *testing.T
	// shared are the flags that all have.
	shared []string
}

func newLab(t *testing.T, beaconPeriod time.Duration) *lab {
	t.Helper()
	key := filepath.Join(t.TempDir(), "lab.key")
	run(t, binary("rootward"), "keygen", key)
	return &lab{t, []string{"--key-file", key, "--beacon-period", beaconPeriod.String()}}
}

// moteCommand listens on a free port of loopback, unless the arguments say otherwise.
func (l *lab) moteCommand(id int, args ...string) []string {
	return slices.Concat([]string{binary("rootward-mote"), "--id", strconv.Itoa(id), "--listen", "127.0.0.1:0"}, l.shared, args)
}

func (l *lab) mote(id int, args ...string) *process {
	l.t.Helper()
	command := l.moteCommand(id, args...)
	return launch(l.t, exec.Command(command[0], command[1:]...))
}

// constant returns a sensor whose attribute v never changes.
func constant(t *testing.T, v int) string {
	t.Helper()
	return "file:v=" + writeFile(t, "v", strconv.Itoa(v)) + ",hold=1h"
}

// server is a base station with one connection.
type server struct {
	*testprocess.Server
	t    *testing.T
	conn *pgconn.PgConn
}

func startServer(t *testing.T, args ...string) *server {
	t.Helper()
	s := &server{Server: testprocess.Start(t, binary("rootward"), args...), t: t}
	s.conn = s.Connect(t)
	t.Cleanup(func() {
		if t.Failed() || strings.Contains(s.Log(), "internal error") {
			t.Errorf("the server's log:\n%.5000s", s.Log())
		}
	})
	return s
}

// serve returns once so many motes have joined, not counting the server's own.
func (l *lab) serve(motes int, args ...string) *server {
	l.t.Helper()
	s := startServer(l.t, slices.Concat([]string{"--attach", "127.0.0.1:0", "--set", "incremental=off"}, l.shared, args)...)
	s.await("SELECT count(*) - 1 FROM motes", strconv.Itoa(motes))
	return s
}

// try returns rows with | between their fields.
func try(ctx context.Context, conn *pgconn.PgConn, sql string) (rows []string, err error) {
	results, err := conn.Exec(ctx, sql).ReadAll()
	if err != nil {
		return nil, err
	}
	for _, row := range results[len(results)-1].Rows {
		rows = append(rows, joined(row))
	}
	return rows, nil
}

func joined(row [][]byte) string {
	fields := make([]string, len(row))
	for i, field := range row {
		fields[i] = string(field)
	}
	return strings.Join(fields, "|")
}

// await repeats a query until it gives the rows. Its columns may be yet to come.
func (s *server) await(sql string, want ...string) {
	s.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(100 * time.Millisecond) {
		got, err := try(s.t.Context(), s.conn, sql)
		if slices.Equal(got, want) {
			return
		} else if time.Now().After(deadline) {
			s.t.Fatalf("%s gives %q (%v), want %q", sql, got, err, want)
		}
	}
}

// whole repeats a query whose last column is coverage() until that is 1, and returns the rest.
func whole(t *testing.T, conn *pgconn.PgConn, sql string) ([]string, error) {
	t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		rows, err := try(t.Context(), conn, sql)
		if err != nil {
			return nil, err
		}
		if len(rows) > 0 && strings.HasSuffix(rows[0], "|1") {
			for i := range rows {
				rows[i] = strings.TrimSuffix(rows[i], "|1")
			}
			return rows, nil
		}
		t.Logf("not whole: %.150q from %.150s", rows[:min(len(rows), 1)], sql)
		time.Sleep(500 * time.Millisecond)
	}
	return nil, fmt.Errorf("no epoch was whole in %s", patience)
}

// watcher follows sum(v) in a network where mote i reads 2 to the power of i, so that the sum tells who was counted.
type watcher struct {
	t    *testing.T
	stop func()

	mu   sync.Mutex
	sums []int
}

// watch also checks that in each epoch, no mote is counted twice, and coverage() counts just those that gave a row and the server's own.
func (s *server) watch(motes int, routing string, period time.Duration) *watcher {
	s.t.Helper()
	w, conn := &watcher{t: s.t}, s.Connect(s.t)
	testprocess.Rows(s.t, conn, "SET routing = '"+routing+"'")
	ctx, cancel := context.WithCancel(context.Background())
	var reading sync.WaitGroup
	w.stop = func() {
		cancel()
		reading.Wait()
	}
	s.t.Cleanup(w.stop)
	reading.Go(func() {
		epochs := conn.ExecParams(ctx, fmt.Sprintf("SELECT coalesce(sum(v), 0), count(v), count(*), round(coverage() * %d) FROM sensors SAMPLE PERIOD %dms",
			motes+1, period.Milliseconds()), nil, nil, nil, nil)
		for epochs.NextRow() {
			var sum, count, rows, heard int
			_, err := fmt.Sscanf(joined(epochs.Values()), "%d|%d|%d|%d", &sum, &count, &rows, &heard)
			if err != nil || sum&^all(motes) != 0 || strings.Count(strconv.FormatInt(int64(sum), 2), "1") != count || max(heard, 1) != rows+1 {
				s.t.Errorf("the sum is %b over %d readings in %d rows, and coverage counts %d motes (%v)", sum, count, rows, heard, err)
			}
			w.mu.Lock()
			w.sums = append(w.sums, sum)
			w.mu.Unlock()
		}
		if _, err := epochs.Close(); ctx.Err() == nil {
			s.t.Errorf("the query ended: %v", err)
		}
	})
	return w
}

// all returns the sum over motes 1 to n.
func all(n int) int { return 1<<(n+1) - 2 }

func (w *watcher) seen() []int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.sums)
}

// await returns which of the epochs from now on, counted from 1, is the first to have a sum.
func (w *watcher) await(sum int) (epochs int) {
	w.t.Helper()
	return w.awaitAfter(len(w.seen()), sum)
}

func (w *watcher) awaitAfter(from, sum int) (epochs int) {
	w.t.Helper()
	defer func() {
		if epochs == 0 {
			w.t.Logf("the sums were %b", w.seen())
		}
	}()
	eventually(w.t, fmt.Sprintf("the sum %b", sum), func() bool {
		epochs = 1 + slices.Index(w.seen()[from:], sum)
		return epochs > 0
	})
	return epochs
}
