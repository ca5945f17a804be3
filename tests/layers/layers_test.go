// Package layers_test keeps the folders in one chain.
package layers_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/rootward/rootward/"

// chain lists the folders from the top. A folder imports only those after it.
var chain = []string{"cmd", "pgwire", "web", "bench", "engine", "planner", "catalog", "network", "operators", "sketch", "types"}

// eachImport visits the imports of all code but tests.
func eachImport(t *testing.T, visit func(file, imported string)) {
	t.Helper()
	files := 0
	err := fs.WalkDir(os.DirFS("../.."), ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), "../../"+file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		for _, spec := range parsed.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			visit(file, imported)
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files: %v", files, err)
	}
}

func level(file string) int {
	folder, _, _ := strings.Cut(file, "/")
	return slices.Index(chain, folder)
}

func TestAFolderImportsOnlyThoseBelowIt(t *testing.T) {
	eachImport(t, func(file, imported string) {
		if target, ours := strings.CutPrefix(imported, module); ours && level(target) >= 0 && level(target) < level(file) {
			t.Errorf("%s imports %s, which is above it", file, target)
		}
	})
}

func TestOnlyParseImportsAParser(t *testing.T) {
	eachImport(t, func(file, imported string) {
		if (strings.Contains(imported, "pg_query") || strings.Contains(imported, "go-pgquery")) && !strings.HasPrefix(file, "planner/parse/") {
			t.Errorf("%s imports %s", file, imported)
		}
	})
}

func TestSketchesAndMotesDoNoIO(t *testing.T) {
	eachImport(t, func(file, imported string) {
		pure := strings.HasPrefix(file, "sketch/") || strings.HasPrefix(file, "network/mote/")
		if pure && slices.Contains([]string{"os", "net", "log", "log/slog", "crypto/rand"}, imported) {
			t.Errorf("%s imports %s", file, imported)
		}
	})
}
