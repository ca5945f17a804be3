package clients_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/rootward/rootward/internal/testenv"
)

const jdbcDriver = "/usr/share/java/postgresql.jar"

var (
	// temperature matches those of the building, which follow the wall clock.
	temperature  = regexp.MustCompile(`\b[123]\d(\.\d+)?\b`)
	measuredLine = regexp.MustCompile(`(?m)^(motes: 3|epoch \d|\d,).*$`)
	// lateEpoch matches the rows that may overtake a cancel request.
	lateEpoch = regexp.MustCompile(`(?m)^epoch ([4-9]|\d\d+) .*\n`)
	padding   = regexp.MustCompile(`(?m) +$`)
)

// TestExamples runs each file of testdata/examples, whose one command names a program in examples/.
func TestExamples(t *testing.T) {
	t.Parallel()
	datadriven.Walk(t, "testdata/examples", func(t *testing.T, path string) {
		t.Parallel()
		s := start(t)
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			cmd := s.example(t, d.Cmd, strings.Fields(d.Input))
			cmd.Dir = examples
			out := lateEpoch.ReplaceAllString(padding.ReplaceAllString(output(t, cmd), ""), "")
			s.awaitConnections(t, 0, "true")
			return measuredLine.ReplaceAllStringFunc(out, func(line string) string { return temperature.ReplaceAllString(line, "#") })
		})
	})
}

func (s *server) example(t *testing.T, language string, args []string) *exec.Cmd {
	switch language {
	case "go":
		return s.command(t, "go", append([]string{"run", "-ldflags=-s -w"}, args...)...)
	case "python":
		return s.python(t, args[0], args[1:]...)
	case "java":
		return s.java(t, args[0])
	}
	if _, err := os.Stat(examples + "node/node_modules/pg"); err != nil {
		testenv.Missing(t, "node-postgres (run npm ci in examples/node)")
	}
	return s.command(t, testenv.Program(t, "node"), args...)
}

// python uses Debian's interpreter, which has Debian's modules.
func (s *server) python(t *testing.T, script string, modules ...string) *exec.Cmd {
	python := testenv.Program(t, "/usr/bin/python3")
	const findAll = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	if s.command(t, python, append([]string{"-c", findAll}, modules...)...).Run() != nil {
		testenv.Missing(t, "one of the Python modules "+strings.Join(modules, ", "))
	}
	return s.command(t, python, script)
}

func (s *server) java(t *testing.T, source string) *exec.Cmd {
	testenv.Program(t, "javac")
	if _, err := os.Stat(jdbcDriver); err != nil {
		testenv.Missing(t, jdbcDriver)
	}
	return s.command(t, testenv.Program(t, "java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", jdbcDriver, source)
}

func TestEveryMethodOfJDBCMetadataAnswers(t *testing.T) {
	t.Parallel()
	s := start(t)
	datadriven.RunTest(t, "testdata/jdbc_metadata", func(t *testing.T, d *datadriven.TestData) string {
		return output(t, s.java(t, filepath.Join("testdata", d.Input)))
	})
}
