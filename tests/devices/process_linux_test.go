package devices

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience is how long anything may take before a test fails.
const patience = 2 * time.Minute

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) || t.Failed() {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// process is a program that runs until the test ends.
type process struct {
	t       *testing.T
	pid     int
	stdin   io.Writer
	logPath string
	kill    func()
}

func launch(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, logPath: filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(p.logPath)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr.Pdeathsig = log, log, syscall.SIGKILL
	if p.stdin, err = cmd.StdinPipe(); err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	p.pid, p.kill = cmd.Process.Pid, sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // Wait tells if it had ended before
		if err := cmd.Wait(); err == nil || !strings.Contains(err.Error(), "killed") {
			t.Errorf("%s ended by itself: %v", cmd, err)
		}
	})
	t.Cleanup(func() {
		if p.kill(); strings.Contains(p.log(), "internal error") {
			t.Error("a process has had an internal error")
		}
		if log := p.log(); t.Failed() && log != "" {
			t.Logf("%s\n%.3000s", cmd, log)
		}
	})
	return p
}

func (p *process) log() string {
	text, err := os.ReadFile(p.logPath)
	if err != nil {
		p.t.Fatal(err)
	}
	return string(text)
}

// awaitLog returns the first match of a pattern in the log, with its groups.
func (p *process) awaitLog(pattern string) (match []string) {
	p.t.Helper()
	eventually(p.t, pattern+" in the log", func() bool {
		match = regexp.MustCompile(pattern).FindStringSubmatch(p.log())
		return match != nil
	})
	return match
}

// address returns where a mote listens.
func (p *process) address() string {
	p.t.Helper()
	return p.awaitLog(`has started.* address=(\S+)\n`)[1]
}

// run returns what a command prints. It must succeed.
func run(t *testing.T, command ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
