package planner

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/datadriven"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

// TestScripts runs testdata/*.script on the lab. Rewrite them with -rewrite.
//
// The commands are query, explain and analyze. Their arguments are
// at=DURATION for the clock, params=(…), first=EPOCH, and marks to show
// where each epoch ends.
func TestScripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.script")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			lab := newLab(t)
			datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
				var out strings.Builder
				show := func(line string) { out.WriteString(line + "\n") }
				if err := runCommand(t, *lab, d, show); err != nil {
					e := types.AsError(err)
					show(fmt.Sprintf("ERROR %s: %s", e.Code, e.Message))
					if e.Position > 0 {
						show("AT: " + strings.Fields(d.Input[e.Position-1:])[0])
					}
					if e.Hint != "" {
						show("HINT: " + e.Hint)
					}
				}
				return out.String()
			})
		})
	}
}

// costModelsPart matches the lines of EXPLAIN whose values the cost model's own tests check.
var costModelsPart = regexp.MustCompile(`(Guarantee|Reason|Expected [^:]+): .+`)

func runCommand(t *testing.T, s session, d *datadriven.TestData, show func(string)) error {
	p, err := s.prepare(d.Input)
	if err != nil {
		return err
	}
	s.configure(t, d, p)
	s.runtime.Notify = func(n types.Notice) {
		if n.Warning {
			show("WARNING: " + n.Message)
		} else {
			show("NOTICE: " + n.Message)
		}
	}
	ctx := catalog.WithNetwork(t.Context(), s.runtime.Network)
	if d.Cmd != "query" {
		lines, err := p.Explain(ctx, s.runtime, ExplainOptions{Analyze: d.Cmd == "analyze"})
		for _, line := range lines {
			show(costModelsPart.ReplaceAllString(line, "$1: …"))
		}
		return err
	}
	var rows *Rows
	if d.HasArg("marks") {
		s.runtime.BeforeWait = func() error {
			number, at := rows.Epoch()
			show(fmt.Sprintf("-- epoch %d, at %s, is complete", number, at.UTC().Format(time.TimeOnly)))
			return nil
		}
	}
	if rows, err = p.Open(ctx, s.runtime); err != nil {
		return err
	}
	return eachLine(rows, p.Columns, show)
}

func (s *session) configure(t *testing.T, d *datadriven.TestData, p *Prepared) {
	var elapsed time.Duration
	var params []string
	d.MaybeScanArgs(t, "at", &elapsed)
	d.MaybeScanArgs(t, "params", &params)
	d.MaybeScanArgs(t, "first", &s.runtime.FirstEpoch)
	s.setClock(t, elapsed, network.Conditions{Seed: 1})
	for i, text := range params {
		value, err := types.ParseText(p.Params[i], text, nil)
		if err != nil {
			t.Fatal(err)
		}
		s.runtime.Params = append(s.runtime.Params, value)
	}
}
