package main

import (
	"bufio"
	"net"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/rootward/rootward/internal/testenv"
)

// TestMain puts this binary on the PATH as rootward.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"rootward": main}) }

func TestScripts(t *testing.T) { testscript.Run(t, testscript.Params{Dir: "testdata"}) }

// serve starts a server in an empty folder, and returns the arguments of the
// psql line that it prints. The test fails unless SIGTERM stops it cleanly.
func serve(t *testing.T, args ...string) []string {
	t.Helper()
	server := exec.Command("rootward", append([]string{"--listen", "127.0.0.1:0", "--http", "off"}, args...)...)
	server.Dir, server.Stderr = t.TempDir(), t.Output()
	out, err := server.StdoutPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM)
		if err := server.Wait(); err != nil {
			t.Errorf("after SIGTERM: %v", err)
		}
		if left, _ := os.ReadDir(server.Dir); len(left) > 0 {
			t.Errorf("a server that stored nothing left %v", left)
		}
	})
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if _, line, found := strings.Cut(lines.Text(), "psql "); found {
			return strings.Fields(line)
		}
	}
	t.Fatal("the server printed no psql line")
	return nil
}

func psql(t *testing.T, connect []string, sql string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), testenv.Program(t, "psql"), append(connect, "-XAtc", sql)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func TestPsqlAsksTheBuilding(t *testing.T) {
	out := psql(t, serve(t), "SELECT epoch, median(temperature) BETWEEN 15 AND 28, count(*), coverage() FROM sensors SAMPLE PERIOD 50ms FOR 2")
	if want := "1|t|200|1\n2|t|200|1\n"; out != want {
		t.Errorf("got\n%swant\n%s", out, want)
	}
}

func TestPsqlAsksTheIntelLab(t *testing.T) {
	connect := serve(t, "--trace", testenv.Data(t, "intel-lab/temperature.csv.gz"), "--positions", testenv.Data(t, "intel-lab/mote_locs.txt"), "--speed", "600")
	out := psql(t, connect, `SELECT epoch, time, median(temperature), quantile(temperature, ARRAY[0.05, 0.95]),
		frequent(round(temperature), 0.2), sum(temperature), coverage(), radio_bytes() FROM sensors SAMPLE PERIOD 30s FOR 10`)
	row := regexp.MustCompile(`(?m)^\d+\|2004-02-28 [\d:.]+\+00\|\d\d[.\d]*\|\{[\d.]+,[\d.]+\}\|\{[\d,]*\}\|[\d.]+\|1\|\d+$`)
	if rows := row.FindAllString(out, -1); len(rows) != 10 {
		t.Errorf("want ten epochs, got\n%s", out)
	}
}

func TestABusyPortIsNamed(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for _, flags := range [][]string{{"--listen", taken.Addr().String()}, {"--listen", "127.0.0.1:0", "--http", taken.Addr().String()}} {
		out, err := exec.CommandContext(t.Context(), "rootward", flags...).CombinedOutput()
		if want := taken.Addr().String() + " is in use"; err == nil || !strings.Contains(string(out), want) || !strings.Contains(string(out), flags[len(flags)-2]) {
			t.Errorf("%v: %v\n%s", flags, err, out)
		}
	}
}
