//go:build !linux

package testpg

import "syscall"

// stopWithTest does nothing, since only Linux signals a process when its parent dies.
func stopWithTest(*syscall.SysProcAttr) {}
