package testpg

import "syscall"

// stopWithTest ends the server even if the test dies without cleaning up, as on a timeout.
func stopWithTest(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGQUIT }
