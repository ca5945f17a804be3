package sensor

import (
	"os/exec"
	"syscall"
)

// isolate puts a command in a process group of its own, so that its children
// end with it. It returns the function that ends them.
func isolate(cmd *exec.Cmd) (killAll func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return func() { _ = cmd.Cancel() } // as a rule none is left
}
