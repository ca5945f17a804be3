package devices

import (
	"debug/elf"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
)

func TestTheMoteIsStaticAndSmall(t *testing.T) {
	checkBinary(t, binary("rootward-mote"), runtime.GOARCH)
	if !testenv.Full() {
		return
	}
	for arch, machine := range map[string]elf.Machine{"arm": elf.EM_ARM, "arm64": elf.EM_AARCH64, "riscv64": elf.EM_RISCV} {
		dir := t.TempDir()
		if err := buildMote(dir, arch); err != nil {
			t.Fatal(err)
		}
		if got := checkBinary(t, filepath.Join(dir, "rootward-mote"), arch); got != machine {
			t.Errorf("the binary for %s is for %s", arch, got)
		}
	}
}

func checkBinary(t *testing.T, path, arch string) elf.Machine {
	t.Helper()
	file, err := elf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	dynamic := slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP || p.Type == elf.PT_DYNAMIC })
	if t.Logf("%s: %.1f MB", arch, float64(info.Size())/1e6); dynamic || info.Size() >= 10e6 {
		t.Errorf("%s: %d bytes, dynamic: %v", arch, info.Size(), dynamic)
	}
	return file.Machine
}
