package oracle_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/rootward/rootward/internal/testenv/testpg"
)

const scripts = "../../testdata"

// TestScripts runs testdata/*.script, which testdata/README.md describes.
func TestScripts(t *testing.T) {
	t.Run("alone", func(t *testing.T) { runScripts(t, nil) })
	t.Run("against PostgreSQL", func(t *testing.T) { runScripts(t, connect(t, "PostgreSQL", testpg.Start(t).URL)) })
}

func runScripts(t *testing.T, postgres *client) {
	paths, err := filepath.Glob(filepath.Join(scripts, "*.script"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no scripts: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".script"), func(t *testing.T) {
			s := script{t: t, postgres: postgres}
			datadriven.RunTest(t, path, s.step)
		})
	}
}

type script struct {
	t        *testing.T
	postgres *client
	panel    *panel
}

func (s *script) step(t *testing.T, d *datadriven.TestData) string {
	switch d.Cmd {
	case "network":
		var topology, file string
		d.ScanArgs(t, "topology", &topology)
		csv := d.Input + "\n"
		if d.MaybeScanArgs(t, "trace", &file) {
			content, err := os.ReadFile(filepath.Join(scripts, file))
			must(t, err)
			csv = string(content)
		}
		s.panel = newPanel(s.t, topology, csv, s.postgres)
		return ""
	case "query":
		return s.query(t, d, d.Input)
	case "each":
		var out strings.Builder
		for sql := range strings.SplitSeq(d.Input, "\n") {
			out.WriteString("> " + sql + "\n" + s.query(t, d, sql))
		}
		return out.String()
	}
	d.Fatalf(t, "unknown command %q", d.Cmd)
	return ""
}

// query returns the answer under tree, and checks the other servers' against it.
func (s *script) query(t *testing.T, d *datadriven.TestData, sql string) string {
	var params []string
	d.MaybeScanArgs(t, "params", &params)
	got := s.panel.tree.ask(t, sql, params...)
	var judges []*client
	if !d.HasArg("tree") {
		judges = append(judges, s.panel.collect)
		if s.postgres != nil && !d.HasArg("rootward") {
			judges = append(judges, s.postgres)
		}
	}
	for _, judge := range judges {
		if difference := got.difference(judge.ask(t, sql, params...), byText); difference != "" {
			// The script's own test takes the failure, so that its later steps still run.
			s.t.Errorf("%s: %s\ntree differs from %s: %s", d.Pos, sql, judge.name, difference)
		}
	}
	return got.String()
}
