package planner

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// session runs statements as the engine would, on a private copy of a network.
type session struct {
	catalog *catalog.Catalog
	sim     network.Simulated
	runtime Runtime
}

// newLab returns a session on six motes, two to a floor, that took a reading
// each minute from 12:00 to 12:05. Its clock stands at 12:00.
func newLab(t testing.TB) *session {
	t.Helper()
	w, _, err := trace.Load(trace.Config{Traces: []string{"testdata/lab.csv"}})
	if err != nil {
		t.Fatal(err)
	}
	return newSession(t, w)
}

func newGenerated(t testing.TB, recipe world.Recipe) *session {
	t.Helper()
	w, err := world.Generate(recipe)
	if err != nil {
		t.Fatal(err)
	}
	return newSession(t, w)
}

func newSession(t testing.TB, w *world.World) *session {
	t.Helper()
	net, err := sim.New(w, sim.Config{})
	if err != nil {
		t.Fatal(err)
	}
	s := &session{catalog: catalog.New(net), sim: net}
	s.runtime = Runtime{
		Summaries: aggregate.DefaultSettings(),
		Radio:     network.Options{CoverageTarget: 0.97, Retries: 3, MaxSilence: 20, PacketBytes: 96},
		Zone:      time.UTC,
	}
	s.setClock(t, 0, network.Conditions{Seed: 1})
	return s
}

// setClock puts the clock some time after the start of the data.
func (s *session) setClock(t testing.TB, elapsed time.Duration, conditions network.Conditions) {
	t.Helper()
	start, _ := s.sim.Span()
	private, err := s.sim.Private(start.Add(elapsed), conditions)
	if err != nil {
		t.Fatal(err)
	}
	s.runtime.Network, s.runtime.Now = private, start.Add(elapsed)
}

func (s *session) prepare(sql string) (*Prepared, error) {
	query, err := parse.Query(sql)
	if err != nil {
		return nil, err
	}
	return Prepare(query, s.catalog, nil)
}

// query returns the rows of a statement as text.
func (s *session) query(ctx context.Context, sql string) ([]string, error) {
	p, err := s.prepare(sql)
	if err != nil {
		return nil, err
	}
	rows, err := p.Open(catalog.WithNetwork(ctx, s.runtime.Network), s.runtime)
	if err != nil {
		return nil, err
	}
	var lines []string
	err = eachLine(rows, p.Columns, func(line string) { lines = append(lines, line) })
	return lines, err
}

func (s *session) mustQuery(t testing.TB, sql string) []string {
	t.Helper()
	lines, err := s.query(t.Context(), sql)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return lines
}

// eachLine reads rows to their end, and shows each as its values with bars between.
func eachLine(rows *Rows, columns []types.Column, show func(string)) error {
	defer rows.Close()
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		values := make([]string, len(row))
		for i, v := range row {
			if values[i] = "NULL"; !v.IsNull() {
				values[i] = string(types.AppendText(nil, columns[i].Type, v, nil))
			}
		}
		show(strings.Join(values, " | "))
	}
}

func wantCode(t *testing.T, err error, code types.Code) {
	t.Helper()
	if err == nil || types.AsError(err).Code != code {
		t.Errorf("got the error %v, want SQLSTATE %s", err, code)
	}
}

// statementsIn returns the statements of a file, which has blank lines between them.
func statementsIn(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n\n")
}
