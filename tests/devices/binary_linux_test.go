package devices

import (
	"bytes"
	"cmp"
	"debug/elf"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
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

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

// Building for another processor takes minutes, so the short test only checks
// types. That finds the usual fault, a constant too large for an int.
func TestTheMoteTypeChecksFor32Bits(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-json", "../../cmd/rootward-mote")
	list.Env, list.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOARCH=arm"), t.Output()
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	positions, checked := token.NewFileSet(), map[string]*types.Package{"unsafe": types.Unsafe}
	for listed := json.NewDecoder(bytes.NewReader(out)); listed.More(); {
		var p struct {
			ImportPath, Dir string
			Standard        bool
			GoFiles         []string
			ImportMap       map[string]string
		}
		if err := listed.Decode(&p); err != nil {
			t.Fatal(err)
		} else if checked[p.ImportPath] != nil {
			continue
		}
		files := make([]*ast.File, len(p.GoFiles))
		for i, name := range p.GoFiles {
			if files[i], err = parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution); err != nil {
				t.Fatal(err)
			}
		}
		config := types.Config{
			Sizes: types.SizesFor("gc", "arm"), IgnoreFuncBodies: p.Standard, Error: func(err error) { t.Error(err) },
			Importer: importerFunc(func(path string) (*types.Package, error) { return checked[cmp.Or(p.ImportMap[path], path)], nil }),
		}
		checked[p.ImportPath], _ = config.Check(p.ImportPath, positions, files, nil) // config.Error has had them all
	}
}
