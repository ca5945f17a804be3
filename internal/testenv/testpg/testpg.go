// Package testpg starts a throw-away PostgreSQL server, which tests use as the
// judge of what Rootward should answer.
//
// It is not a public API.
package testpg

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
)

// Server is a running PostgreSQL on loopback. It has the superuser and the
// database "postgres", no password, UTF-8, the "C" collation and the zone UTC.
type Server struct {
	Port int
	// URL is what a client connects to.
	URL string
}

// Start runs a server until the test ends, or skips the test if PostgreSQL is
// not installed. That takes a second or two, so share it between subtests.
func Start(t testing.TB) *Server {
	t.Helper()
	initdb, postgres := testenv.Program(t, "initdb"), testenv.Program(t, "postgres")
	owner := unprivilegedUser(t)
	dir := ownedFolder(t, owner)
	command := func(program string, args ...string) *exec.Cmd {
		cmd := exec.Command(program, append(args, "-D", filepath.Join(dir, "data"))...)
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
		stopWithTest(cmd.SysProcAttr)
		return cmd
	}
	setup := command(initdb, "--no-sync", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C", "--lc-ctype=C.UTF-8")
	if out, err := setup.CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, out)
	}
	port := testenv.FreePort(t)
	s := &Server{Port: port, URL: fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", port)}
	s.run(t, command(postgres, "-h", "127.0.0.1", "-p", strconv.Itoa(port), "-k", "", "-F",
		"-c", "timezone=UTC", "-c", "jit=off", "-c", "shared_buffers=32MB", "-c", "log_min_messages=fatal"))
	return s
}

// Connect opens a connection that closes when the test ends.
func (s *Server) Connect(t testing.TB) *pgconn.PgConn {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), s.URL)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// run starts the server and waits until it takes connections.
func (s *Server) run(t testing.TB, server *exec.Cmd) {
	t.Helper()
	var log bytes.Buffer
	server.Stdout, server.Stderr = &log, &log
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = server.Wait() // an early exit is reported below, with the log
		close(exited)
	}()
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGQUIT) // an immediate shutdown
		<-exited
	})
	for deadline := time.After(2 * time.Minute); ; {
		conn, err := pgconn.Connect(t.Context(), s.URL)
		if err == nil {
			_ = conn.Close(t.Context())
			return
		}
		select {
		case <-exited:
			t.Fatalf("postgres stopped:\n%s", &log)
		case <-deadline:
			t.Fatalf("postgres takes no connections: %v", err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// unprivilegedUser returns whom to run as, since PostgreSQL refuses root. It
// returns nil for the current user.
func unprivilegedUser(t testing.TB) *syscall.Credential {
	t.Helper()
	if os.Geteuid() != 0 {
		return nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		testenv.Missing(t, "the user nobody")
	}
	uid, _ := strconv.Atoi(nobody.Uid) // numeric on every Unix
	gid, _ := strconv.Atoi(nobody.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

// ownedFolder makes a temporary folder that owner can reach, which t.TempDir's is not.
func ownedFolder(t testing.TB, owner *syscall.Credential) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "rootward-postgres-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	if owner != nil {
		if err := os.Chown(dir, int(owner.Uid), int(owner.Gid)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
