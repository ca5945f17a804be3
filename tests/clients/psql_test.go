package clients_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/rootward/rootward/internal/testenv"
)

func (s *server) psql(t *testing.T, input string, args ...string) *exec.Cmd {
	cmd := s.command(t, testenv.Program(t, "psql"), append([]string{"-X"}, args...)...)
	cmd.Stdin = strings.NewReader(input)
	return cmd
}

func TestPsqlTranscript(t *testing.T) {
	t.Parallel()
	s := start(t)
	datadriven.RunTest(t, "testdata/psql", func(t *testing.T, d *datadriven.TestData) string {
		out, err := s.psql(t, d.Input, "--no-align", "--field-separator= | ", "--pset=footer=off").CombinedOutput()
		must(t, err)
		return padding.ReplaceAllString(string(out), "")
	})
}

func TestEveryListOfPsqlAnswers(t *testing.T) {
	t.Parallel()
	var script strings.Builder
	for command := range strings.FieldsSeq(`d dS da daS dA dAc dAf dAo dAp db dc dconfig dC dd ddS dD ddp dE des det deu dew df dfS
		dfa dfn dfp dft dfw dF dFd dFp dFt dg di dL dm dn dnS do doS dO dOS dp dP drds dRp dRs ds dt dtS dT dTS du dv dvS dx dX dy l`) {
		script.WriteString(`\` + command + "\n\\" + command + "+\n\\" + command + "+ pg*\n")
	}
	out, err := start(t).psql(t, script.String()+`\lo_list`, "--output=/dev/null").CombinedOutput()
	must(t, err)
	for line := range strings.Lines(string(out)) {
		if !strings.HasPrefix(line, "Did not find any") {
			t.Error(line)
		}
	}
}
