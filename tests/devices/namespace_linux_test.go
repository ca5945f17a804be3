package devices

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
)

// isolated runs a test in another process, which is root of a user namespace and
// a network namespace of its own. So it needs no privileges, and can reach nothing.
func isolated(t *testing.T, test func()) {
	t.Helper()
	ip := testenv.Program(t, "ip")
	if os.Getenv(binariesVariable) != "" {
		run(t, ip, "link", "set", "lo", "up")
		test()
		return
	}
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), binariesVariable+"="+binaries)
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	out, err := cmd.CombinedOutput()
	switch t.Logf("\n%s", out); {
	case cmd.Process == nil:
		testenv.Missing(t, fmt.Sprintf("the right to make namespaces (%v)", err))
	case err != nil:
		t.Fatal(err)
	case !strings.Contains(string(out), "--- PASS: "+t.Name()+" "):
		t.Skip("it was skipped in its namespace")
	}
}

// host is a network namespace, whose eth0 is plugged into the bridge.
type host struct {
	t     *testing.T
	enter []string
}

func hostAddress(number int) string { return fmt.Sprint("10.0.0.", 100+number) }

// newHosts makes the test's own namespace host 0, with the bridge as its eth0, and adds others.
func newHosts(t *testing.T, others int) []host {
	t.Helper()
	hosts := []host{{t: t}}
	hosts[0].ip("link add eth0 type bridge mcast_snooping 0")
	for i := 1; i <= others; i++ {
		holder := exec.Command("cat")
		holder.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
		pid := launch(t, holder).pid
		hosts[0].ip(fmt.Sprintf("link add port%d up master eth0 type veth peer name eth0 netns %d", i, pid))
		hosts = append(hosts, host{t, []string{testenv.Program(t, "nsenter"), "--net", "--target", strconv.Itoa(pid)}})
	}
	for i, h := range hosts {
		h.ip("address add " + hostAddress(i) + "/24 dev eth0")
		h.ip("link set eth0 up")
	}
	return hosts
}

func (h host) ip(command string) {
	h.t.Helper()
	run(h.t, slices.Concat(h.enter, []string{testenv.Program(h.t, "ip")}, strings.Fields(command))...)
}

func (h host) nft(command string) string {
	h.t.Helper()
	return run(h.t, append(slices.Clone(h.enter), testenv.Program(h.t, "nft"), command)...)
}

// filter puts the UDP datagrams that the kernel receives or sends through a rule, which may use the counters offered and dropped.
func (h host) filter(hook, rule string) {
	h.t.Helper()
	h.nft("add table inet test; add counter inet test offered; add counter inet test dropped; " +
		"add chain inet test rules { type filter hook " + hook + " priority 0; }; add rule inet test rules meta l4proto udp " + rule)
}

// counted reads a counter. Its bytes include the headers of IP and UDP.
func (h host) counted(name string) (packets, bytes int) {
	h.t.Helper()
	_, counter, _ := strings.Cut(h.nft("list counter inet test "+name), "packets ")
	if _, err := fmt.Sscanf(counter, "%d bytes %d", &packets, &bytes); err != nil {
		h.t.Fatal(err)
	}
	return packets, bytes
}

func (h host) launch(command []string) *process {
	h.t.Helper()
	command = slices.Concat(h.enter, command)
	return launch(h.t, exec.Command(command[0], command[1:]...))
}
