package devices

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// binariesVariable hands the folder of the binaries to a test that runs in namespaces of its own.
const binariesVariable = "ROOTWARD_TEST_BINARIES"

var binaries = os.Getenv(binariesVariable)

func TestMain(m *testing.M) {
	// The tests mostly wait, so more can run at once than there are cores.
	_ = flag.Set("test.parallel", "6") // the flag exists
	if binaries != "" {
		m.Run()
		return
	}
	var err error
	if binaries, err = os.MkdirTemp("", "devices"); err == nil {
		defer os.RemoveAll(binaries)
		err = build(exec.Command("go", "build", "-o", binaries, "../../cmd/rootward"))
	}
	if err == nil {
		err = buildMote(binaries, "")
	}
	if err != nil {
		panic(err)
	}
	m.Run()
}

// buildMote builds it as the manual says, for this machine if arch is empty.
func buildMote(dir, arch string) error {
	cmd := exec.Command("go", "build", "-ldflags", "-s -w", "-o", dir, "../../cmd/rootward-mote")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOARCH="+arch)
	return build(cmd)
}

func build(cmd *exec.Cmd) error {
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}

func binary(name string) string { return filepath.Join(binaries, name) }
