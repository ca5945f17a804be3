// Package clients_test points real PostgreSQL clients at Rootward, on the
// generated building and its live clock.
package clients_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

const (
	examples = "../../examples/"
	// patience is how long a client may take before it counts as hung.
	patience = 2 * time.Minute
)

// server is a Rootward of one test's own.
type server struct {
	port  int
	url   string
	admin *engine.Session
}

func start(t *testing.T) *server {
	t.Helper()
	e := testserver.Engine(t, engine.Config{Network: testserver.Simulate(t, testserver.Generate(t, world.Recipe{})), DataDir: t.TempDir()})
	address := testserver.Serve(t, e)
	return &server{
		port: address.Port, admin: testserver.Connect(t, e),
		url: fmt.Sprintf("postgresql://rootward@%s/rootward?sslmode=disable", address),
	}
}

// command returns a client that finds the server in its environment.
func (s *server) command(t *testing.T, program string, args ...string) *exec.Cmd {
	ctx, stop := context.WithTimeout(t.Context(), patience)
	t.Cleanup(stop)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") }),
		"PGHOST=127.0.0.1", fmt.Sprint("PGPORT=", s.port), "PGUSER=rootward", "DATABASE_URL="+s.url,
		fmt.Sprintf("JDBC_URL=jdbc:postgresql://127.0.0.1:%d/rootward?user=rootward", s.port),
		"TZ=UTC", "LC_ALL=C.UTF-8")
	return cmd
}

// output runs a client that must succeed, and returns its standard output.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &complaints)
	}
	return string(out)
}

// count returns the one number that a query gives.
func (s *server) count(t *testing.T, sql string) int64 {
	t.Helper()
	return testserver.Rows(t, s.admin, sql)[0][0].Int()
}

// eventually waits until check has no complaint.
func eventually(t *testing.T, check func() (complaint string)) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for complaint := check(); complaint != ""; complaint = check() {
		if time.Now().After(deadline) {
			t.Fatal(complaint)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// awaitConnections waits until so many of the clients' connections meet a condition.
func (s *server) awaitConnections(t *testing.T, want int64, condition string) {
	t.Helper()
	eventually(t, func() string {
		got := s.count(t, "SELECT count(*) FROM pg_stat_activity WHERE client_port IS NOT NULL AND "+condition)
		if got != want {
			return fmt.Sprintf("%d connections have %s, want %d", got, condition, want)
		}
		return ""
	})
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
