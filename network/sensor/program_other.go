//go:build !linux

package sensor

import "os/exec"

// isolate leaves a command's children to notice that their output is closed.
func isolate(*exec.Cmd) (killAll func()) { return func() {} }
