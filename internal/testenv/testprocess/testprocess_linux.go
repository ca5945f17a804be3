// Package testprocess runs rootward serve as a process of its own, for tests
// that kill it, starve it or measure it. It needs Linux.
//
// It is not a public API.
package testprocess

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sys/unix"
)

// Server is a running rootward serve, on free loopback ports.
type Server struct {
	Port string
	// URL is what a client connects to.
	URL string
	// Banner is what the server printed as it started.
	Banner string

	t    testing.TB
	cmd  *exec.Cmd
	page string
	log  lockedText
	wait func() error
}

type lockedText struct {
	sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

// Start runs a server until the test ends.
func Start(t testing.TB, binary string, args ...string) *Server {
	t.Helper()
	s, err := Try(t, binary, args...)
	if err != nil {
		t.Fatalf("the server did not start: %v\n%s", err, s.Log())
	}
	return s
}

// Try is [Start] for a server that may refuse to start. Its log then says why.
func Try(t testing.TB, binary string, args ...string) (*Server, error) {
	t.Helper()
	s := &Server{t: t}
	s.cmd = exec.Command(binary, slices.Concat([]string{"serve", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"}, args)...)
	s.cmd.Dir, s.cmd.Stderr = t.TempDir(), &s.log
	s.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // a test that is killed runs no cleanup
	banner, err := s.cmd.StdoutPipe()
	if err == nil {
		err = s.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	s.wait = sync.OnceValue(s.cmd.Wait)
	t.Cleanup(func() { _ = s.Signal(syscall.SIGKILL) })

	for lines := bufio.NewScanner(banner); lines.Scan(); {
		s.Banner += lines.Text() + "\n"
		switch words := append(strings.Fields(lines.Text()), ""); words[0] {
		case "Page:":
			s.page = strings.TrimSuffix(words[1], "/")
		case "Connect:":
			s.Port = words[slices.Index(words, "-p")+1]
			s.URL = "postgres://rootward@127.0.0.1:" + s.Port + "/rootward?sslmode=disable"
			return s, nil
		}
	}
	return s, s.wait()
}

// Signal sends a signal, and returns how the process then ended.
func (s *Server) Signal(signal os.Signal) error {
	_ = s.cmd.Process.Signal(signal) // it may have ended already
	return s.wait()
}

// Log returns what the server has written to standard error.
func (s *Server) Log() string {
	s.log.Lock()
	defer s.log.Unlock()
	return s.log.text.String()
}

// Limit sets the soft limit on a resource, such as [unix.RLIMIT_DATA].
func (s *Server) Limit(resource int, value uint64) {
	s.t.Helper()
	var limit unix.Rlimit
	err := unix.Prlimit(s.cmd.Process.Pid, resource, nil, &limit)
	if limit.Cur = min(value, limit.Max); err == nil {
		err = unix.Prlimit(s.cmd.Process.Pid, resource, &limit, nil)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

// PeakMB returns the most memory that the process has had resident.
func (s *Server) PeakMB() float64 {
	s.t.Helper()
	return PeakMB(s.t, s.cmd.Process.Pid)
}

// PeakMB is [Server.PeakMB] for any running process.
func PeakMB(t testing.TB, pid int) float64 {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	var kibibytes float64
	if _, peak, _ := strings.Cut(string(status), "VmHWM:"); err == nil {
		_, err = fmt.Sscan(peak, &kibibytes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return kibibytes * 1024 / 1e6
}

// Connect opens a connection that closes when the test ends.
func (s *Server) Connect(t testing.TB) *pgconn.PgConn {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), s.URL)
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, s.Log())
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// Get returns the body of one of the server's HTTP routes.
func (s *Server) Get(path string) string {
	s.t.Helper()
	response, err := http.Get(s.page + path)
	if err != nil {
		s.t.Fatalf("%v\n%s", err, s.Log())
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return string(body)
}

// Metric returns the current value of a Prometheus metric.
func (s *Server) Metric(name string) float64 {
	s.t.Helper()
	_, rest, _ := strings.Cut(s.Get("/metrics"), "\n"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		s.t.Fatalf("metric %s: %v", name, err)
	}
	return value
}

// Rows runs statements, and returns the rows of the last with "|" between fields.
func Rows(t testing.TB, conn *pgconn.PgConn, sql string) []string {
	t.Helper()
	results, err := conn.Exec(t.Context(), sql).ReadAll()
	if err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
	var rows []string
	for _, row := range results[len(results)-1].Rows {
		fields := make([]string, len(row))
		for i, field := range row {
			fields[i] = string(field)
		}
		rows = append(rows, strings.Join(fields, "|"))
	}
	return rows
}
