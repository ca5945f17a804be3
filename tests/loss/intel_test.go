package loss_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/rootward/rootward/internal/testenv/testserver"
)

func TestIntelLinks(t *testing.T) {
	session := testserver.Session(t, testserver.Intel(t, true))

	t.Run("a sum is far better on multipath than on a tree", func(t *testing.T) {
		for _, c := range []struct {
			routing     string
			least, most float64
		}{{"tree", 0.4, 0.6}, {"rings", 0, 0.12}, {"tributary_delta", 0, 0.10}} {
			s := measure(t, session, routed(c.routing), "sum(temperature)", sized(100, 500))
			t.Logf("%s: RMS error %.3f, coverage %.3f, %.0f bytes an epoch", c.routing, rms(s.errors), mean(s.coverage), mean(s.radioBytes))
			if got := rms(s.errors); got < c.least || got > c.most {
				t.Errorf("%s: RMS error %.3f, want %v to %v", c.routing, got, c.least, c.most)
			}
		}
	})

	t.Run("the median stays within 0.05 in rank by default", func(t *testing.T) {
		s, within := measure(t, session, "RESET ALL;", "median(temperature)", sized(100, 500)), 0
		for _, e := range s.errors {
			if e <= 0.05 {
				within++
			}
		}
		t.Logf("within 0.05 in %d of %d epochs, coverage %.3f", within, len(s.errors), mean(s.coverage))
		if 100*within < 95*len(s.errors) {
			t.Errorf("within 0.05 in only %d of %d epochs", within, len(s.errors))
		}
	})

	t.Run("a single snapshot hears nearly all", func(t *testing.T) {
		var coverage []float64
		for seed := range sized(20, 200) {
			coverage = append(coverage, measure(t, session, fmt.Sprintf("RESET ALL; SET retries = 0; SET seed = %d;", seed), "median(temperature)", 1).coverage...)
		}
		t.Logf("coverage %.3f", mean(coverage))
		if mean(coverage) < 0.93 {
			t.Errorf("coverage %.3f", mean(coverage))
		}
	})

	t.Run("coverage on a tree is the share of motes that arrived", func(t *testing.T) {
		// Every mote with a sample adds one to the count, and those without are at most the rest.
		for _, row := range testserver.Rows(t, session, `RESET ALL; SET routing = 'tree'; SET incremental = off;
			SELECT coverage(), count(*), truth(count(*)), (SELECT count(*) FROM motes WHERE joined)
			FROM sensors SAMPLE PERIOD 30s FOR 100`) {
			heard, arrived, silent := row[0].Float()*float64(row[3].Int()), row[1].Int(), row[3].Int()-row[2].Int()
			if whole := int64(math.Round(heard)); math.Abs(heard-float64(whole)) > 1e-9 || whole < arrived || whole > arrived+silent {
				t.Fatalf("coverage says %v motes, but %d samples arrived and %d motes have none", heard, arrived, silent)
			}
		}
	})
}
