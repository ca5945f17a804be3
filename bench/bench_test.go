package bench_test

import (
	"context"
	"encoding/csv"
	"errors"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rootward/rootward/bench"
	"github.com/rootward/rootward/internal/testenv"
)

type limits struct{ least, most float64 }

func atMost(most float64) limits   { return limits{0, most} }
func atLeast(least float64) limits { return limits{least, math.Inf(1)} }

// expected holds the targets at the size of a quick run. Figures that need real data start with "Intel".
var expected = map[string]map[string]limits{
	"median": {
		"160 bytes: error of auto": atMost(0.006), "400 bytes: error of auto": atMost(0.0026),
		"160 bytes: largest message of auto": atMost(160), "400 bytes: largest message of auto": atMost(400),
	},
	// The saving grows with the root of the motes, of which a quick run has a 64th.
	"billion": {
		"auto, epsilon 0.01: error": atMost(0.002), "auto: fewer bytes than qdigest": atLeast(20),
		"auto: fewer bytes than the best named method": atLeast(1), "sampling: fewer bytes than qdigest": atLeast(3),
	},
	"sum": {"auto at 0% loss: RMS error": {0.05, 0.085}, "auto at 0% loss: largest message": atMost(48)},
	"standing": {
		"Intel: median, fewer bytes": atLeast(5), "Intel: largest error of any query in any epoch": atMost(0.05 + 1e-9),
		"building: median, fewer bytes": atLeast(5), "building: largest error of any query in any epoch": atMost(0.05 + 1e-9),
		"noise: bytes with incremental on over off, at worst": atMost(1.1),
	},
	"silence":      {"death: epochs before coverage shows all of it": {1, 20}, "total loss: epochs before coverage shows all of it": {1, 20}},
	"planner":      {"auto over the best named choice, at worst": {0.5, 1.1}, "estimate against measured bytes, at worst": {1, 2}},
	"sketch-bytes": {"tree: messages sent": {899, 899}, "fm: messages sent": {899, 899}, "fm: messages received": {2400, 2500}},
	"domination":   {"least gain from choosing": atLeast(1)},
}

func quick(t *testing.T) bench.Options {
	if os.Getenv("ROOTWARD_TEST_DATA") == "" {
		return bench.Options{Quick: true}
	}
	return bench.Options{Quick: true, IntelDir: testenv.Data(t, "intel-lab"), Terrain: testenv.Data(t, "terrain/front-range.asc")}
}

func TestQuickRuns(t *testing.T) {
	for _, e := range bench.Experiments() {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			options := quick(t)
			result, err := e.Run(t.Context(), options)
			if errors.Is(err, bench.ErrNoData) && options.IntelDir == "" {
				t.Skip(err)
			} else if err != nil {
				t.Fatal(err)
			}
			measured := map[string]float64{}
			for _, f := range result.Figures {
				if measured[f.Name] = f.Value; math.IsNaN(f.Value) || math.IsInf(f.Value, 0) {
					t.Errorf("%s is %g", f.Name, f.Value)
				}
			}
			for name, want := range expected[e.Name] {
				got, ok := measured[name]
				if !ok && options.IntelDir == "" && strings.HasPrefix(name, "Intel") {
					continue
				}
				if !ok || got < want.least || got > want.most {
					t.Errorf("want %s from %g to %g in\n%s", name, want.least, want.most, result.Table())
				}
			}
			checkFiles(t, result)
		})
	}
}

func checkFiles(t *testing.T, result *bench.Result) {
	t.Helper()
	dir := t.TempDir()
	if err := result.Save(dir); err != nil {
		t.Fatal(err)
	}
	open := func(suffix string) *os.File {
		file, err := os.Open(filepath.Join(dir, result.Name+suffix))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { file.Close() })
		return file
	}
	if records, err := csv.NewReader(open(".csv")).ReadAll(); err != nil || len(records) != 1+len(result.Figures) {
		t.Errorf("%d records for %d figures: %v", len(records), len(result.Figures), err)
	}
	if records, err := csv.NewReader(open("-points.csv")).ReadAll(); err != nil || len(records) < 3 {
		t.Errorf("%d records of points: %v", len(records), err)
	}
	if _, err := png.DecodeConfig(open(".png")); err != nil {
		t.Error(err)
	}
}

// Each step of an experiment runs after an error too, on empty tables.
func TestAnInterruptedExperimentGivesNoResult(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	for _, e := range bench.Experiments() {
		if result, err := e.Run(ctx, quick(t)); result != nil || !errors.Is(err, context.Canceled) && !errors.Is(err, bench.ErrNoData) {
			t.Errorf("%s gives %v and %v", e.Name, result, err)
		}
	}
}

func TestTheTableJudgesTargets(t *testing.T) {
	none := math.Inf(1)
	result := bench.Result{Name: "demo", Title: "A demonstration", Setup: "No motes.", Omitted: []string{"terrain"}, Figures: []*bench.Figure{
		{Name: "error", Value: 0.012345, Unit: bench.Share, Paper: "6.1%", Least: -none, Most: 0.006},
		{Name: "saving", Value: 123.4, Unit: bench.Times, Least: 100, Most: none},
		{Name: "bytes", Value: 1234567, Unit: bench.Bytes, Least: -none, Most: none},
		{Name: "unknown", Value: math.NaN(), Least: -none, Most: 1},
	}}
	const want = `A demonstration (demo)
No motes.
Left out: terrain.

  Figure    Measured    Paper   Target
  error     1.23%       6.1%    ≤ 0.6%   MISSED
  saving    123×                ≥ 100×   met
  bytes     1,234,567
  unknown   none                ≤ 1      MISSED
`
	if got := result.Table(); got != want || result.Missed() != 2 {
		t.Errorf("%d missed in\n%s", result.Missed(), got)
	}
}
