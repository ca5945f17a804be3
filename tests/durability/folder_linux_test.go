package durability

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"

	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/internal/testenv/testprocess"
	"github.com/rootward/rootward/types"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t *testing.T, err error, want types.Code) {
	t.Helper()
	if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Code != string(want) {
		t.Fatalf("got %v, want SQLSTATE %s", err, want)
	}
}

// await repeats a query until it returns a row.
func await(t *testing.T, conn *pgconn.PgConn, sql string) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); len(testprocess.Rows(t, conn, sql)) == 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still no row from %s", sql)
		}
	}
}

// fill starts a server with the views, and notes some of their rows.
func (f *folder) fill(t *testing.T) (*testprocess.Server, *pgconn.PgConn) {
	t.Helper()
	server := f.serve(t)
	conn := server.Connect(t)
	await(t, conn, createViews+"; SELECT FROM raw WHERE epoch > 10")
	f.read(t, conn)
	return server, conn
}

func (f *folder) read(t *testing.T, conn *pgconn.PgConn) {
	t.Helper()
	for _, row := range testprocess.Rows(t, conn, selectRaw) {
		f.saw(row)
	}
}

func (f *folder) wantRefusal(t *testing.T, words string) {
	t.Helper()
	server, err := testprocess.Try(t, f.binary, f.flags()...)
	if err == nil || !strings.Contains(server.Log(), words) || strings.Contains(server.Log(), "goroutine") {
		t.Fatalf("want a refusal that says %q, got %v:\n%s", words, err, server.Log())
	}
}

func testCleanStop(t *testing.T, f *folder) {
	server, conn := f.fill(t)
	endless := conn.ExecParams(t.Context(), "SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour", nil, nil, nil, nil)
	endless.NextRow()
	must(t, server.Signal(syscall.SIGTERM))
	_, err := endless.Close()
	wantCode(t, err, types.AdminShutdown)
	f.check(t, f.serve(t))
}

// testFullDisk limits the size of the server's files, which needs no privilege.
func testFullDisk(t *testing.T, f *folder) {
	server, conn := f.fill(t)
	info, err := os.Stat(filepath.Join(f.dir, store.FileName))
	must(t, err)
	server.Limit(unix.RLIMIT_FSIZE, uint64(info.Size()))

	wantCode(t, conn.Exec(t.Context(), "CREATE MATERIALIZED VIEW big AS SELECT repeat('x', 5000000)").Close(), types.DiskFull)
	await(t, conn, "SELECT FROM rootward_views WHERE name = 'raw' AND state = 'stopped' AND reason LIKE 'no room%'")
	if health := server.Get("/health"); !strings.Contains(health, "degraded") || !strings.Contains(server.Log(), "no room") {
		t.Errorf("a full disk does not show in %s or in the log:\n%s", health, server.Log())
	}
	f.check(t, server)
	f.read(t, conn)

	server.Limit(unix.RLIMIT_FSIZE, unix.RLIM_INFINITY)
	await(t, conn, "SELECT FROM rootward_views WHERE name = 'raw' AND state = 'running'")
	f.read(t, conn)
	_ = server.Signal(syscall.SIGKILL)
	f.check(t, f.serve(t))
}

func testSecondServer(t *testing.T, f *folder) {
	early := f.serve(t) // before there is a file to lock
	server, _ := f.fill(t)
	f.wantRefusal(t, "in use by another server")
	wantCode(t, early.Connect(t).Exec(t.Context(), "CREATE ROLE alice").Close(), types.ObjectInUse)
	f.check(t, server)
}

func testSpoiltFile(t *testing.T, f *folder) {
	server, _ := f.fill(t)
	must(t, server.Signal(syscall.SIGTERM))
	path := filepath.Join(f.dir, store.FileName)
	sound, err := os.ReadFile(path)
	must(t, err)

	db, err := bolt.Open(path, 0o600, nil)
	must(t, err)
	must(t, db.Update(func(tx *bolt.Tx) error { return tx.Bucket([]byte("meta")).Put([]byte("format"), []byte("99")) }))
	must(t, db.Close())
	newer, err := os.ReadFile(path)
	must(t, err)

	heads := 2 * os.Getpagesize()
	for _, c := range []struct {
		content []byte
		words   string
	}{
		{newer, "has format 99"},
		{nil, "is damaged"},
		{sound[:heads+100], "is damaged"},
		{append(bytes.Clone(sound[:heads]), bytes.Repeat([]byte{0xa5}, len(sound)-heads)...), "is damaged"},
		{bytes.Repeat([]byte("some other file\n"), 5000), "is damaged"},
	} {
		must(t, os.WriteFile(path, c.content, 0o600))
		f.wantRefusal(t, c.words)
		if after, _ := os.ReadFile(path); !bytes.Equal(after, c.content) {
			t.Errorf("the server changed a file that %s", c.words)
		}
	}
	must(t, os.WriteFile(path, sound, 0o600))
	f.check(t, f.serve(t))
}
