// Package testenv finds what tests need from outside the module: programs,
// real data and Rootward's own binaries.
//
// It is not a public API.
package testenv

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

// Missing skips a test that lacks something, or fails it under CI=true.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing, and CI=true", what)
	}
	t.Skipf("%s is missing", what)
}

// Program returns the path of an outside program. Beside PATH, it looks where
// Debian puts PostgreSQL's programs and daemons.
func Program(t testing.TB, name string) string {
	t.Helper()
	postgres, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name)
	for _, candidate := range slices.Concat(postgres, []string{name, "/usr/sbin/" + name}) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, "the program "+name)
	return ""
}

// Data returns the path of a file of real data, or skips the test.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("ROOTWARD_TEST_DATA")
	if dir == "" {
		t.Skip("set ROOTWARD_TEST_DATA to the folder of real sensor data")
	}
	return filepath.Join(dir, name)
}

// Full reports whether ROOTWARD_TEST_FULL asks for the long sweeps.
func Full() bool { return os.Getenv("ROOTWARD_TEST_FULL") != "" }

// Binary builds one of the commands under cmd/ and returns its path. Linking
// takes seconds, so share the result between subtests.
func Binary(t testing.TB, command string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), command)
	build := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", path, "github.com/rootward/rootward/cmd/"+command)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building %s: %v\n%s", command, err, out)
	}
	return path
}

// FreePort returns a TCP port on loopback, for a program that cannot pick its own.
func FreePort(t testing.TB) int {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}
