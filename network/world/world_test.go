package world

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

func generate(t *testing.T, r Recipe) *World {
	t.Helper()
	w, err := Generate(r)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func read(w *World, mote int, req fragment.Request, column string) []types.Value {
	req.Columns = []types.Column{{Name: column}}
	var values []types.Value
	w.Read(mote, 1, &req, func(row types.Row) bool {
		values = append(values, row[0])
		return true
	})
	return values
}

func TestGeneratedNetworksAreConnected(t *testing.T) {
	for _, topology := range []string{"", "line:1", "line:50", "grid:7x3", "random:2", "random:30", "random:8000", "zipf:1,2,2,0", "zipf:500,2,10,0.5", "zipf:200,2,3,50"} {
		for seed := range uint64(5) {
			w := generate(t, Recipe{Topology: topology, Seed: seed})
			if slices.Contains(w.reachable(w.Base), false) {
				t.Errorf("%q with seed %d is not connected", topology, seed)
			}
		}
	}
}

func TestNeighbourCounts(t *testing.T) {
	grid := generate(t, Recipe{Topology: "grid:30x30"})
	if n := len(grid.Links.Of(grid.Base)); n != 8 {
		t.Errorf("the central grid mote hears %d others, want 8", n)
	}
	random := generate(t, Recipe{Topology: "random:8000"})
	if mean := float64(len(random.Links.Receivers)) / 8000; mean < 9.5 || mean > 10.5 {
		t.Errorf("a random mote hears %.1f others, want about 10", mean)
	}
}

func TestZipfTreeHasItsLeaves(t *testing.T) {
	w := generate(t, Recipe{Topology: "zipf:1000,2,4,0.5"})
	leaves := 0
	for i := range w.IDs {
		switch n := len(w.Links.Of(i)); {
		case n == 1:
			leaves++
		case n > 5:
			t.Errorf("mote %d has %d links", i, n)
		}
	}
	if leaves != 1000 || len(w.Links.Receivers) != 2*(len(w.IDs)-1) {
		t.Errorf("%d leaves and %d links among %d motes, want a tree with 1000 leaves", leaves, len(w.Links.Receivers)/2, len(w.IDs))
	}
}

func TestDefaultRangeReachesAnOutlier(t *testing.T) {
	w := &World{IDs: []uint32{1, 2, 3}, X: []float64{0, 1, 5000}, Y: []float64{0, 0, 0}}
	if r, err := w.Connect(0); err != nil || r < 4999 || len(w.Links.Of(2)) == 0 {
		t.Errorf("range %g, error %v, links %v", r, err, w.Links)
	}
}

func TestFieldsFollowTheirDistributions(t *testing.T) {
	w := generate(t, Recipe{Topology: "line:1", History: 20000, Fields: []string{"U=uniform:-3,3", "g=gaussian:10,2", "z=zipf:3,1", "depth=uniform:0,0.5"}})
	for column, want := range map[string][2]float64{"u": {0, 2}, "g": {10, 2}, "z": {18.0 / 11, 0.771}, "sensor_depth": {0.25, 0.144}} {
		var sum, squares float64
		values := read(w, 0, fragment.Request{Log: true, To: generatedStart}, column)
		for _, v := range values {
			x := v.Float()
			if v.Kind() == types.KindInt {
				x = float64(v.Int())
			}
			sum, squares = sum+x, squares+x*x
		}
		mean := sum / 20000
		deviation := math.Sqrt(squares/20000 - mean*mean)
		if len(values) != 20000 || math.Abs(mean-want[0]) > 0.03*want[1] || math.Abs(deviation/want[1]-1) > 0.03 {
			t.Errorf("%s: %d values with mean %.3f and deviation %.3f, want %v", column, len(values), mean, deviation, want)
		}
	}
}

func TestLogGrowsAndAgreesWithSamples(t *testing.T) {
	w := generate(t, Recipe{Topology: "line:3", History: 10})
	later := generatedStart.Add(95 * time.Second)
	log := read(w, 1, fragment.Request{Log: true, To: later}, "temperature")
	if len(log) != 13 {
		t.Fatalf("%d readings, want the history of 10 and 3 more", len(log))
	}
	if sample := read(w, 1, fragment.Request{To: generatedStart}, "temperature"); !slices.Equal(sample, log[9:10]) {
		t.Errorf("sampled %v, but logged %v", sample, log[9])
	}
	window := read(w, 1, fragment.Request{Log: true, From: generatedStart.Add(-time.Minute), To: generatedStart}, "temperature")
	if !slices.Equal(window, log[7:10]) {
		t.Errorf("the window holds %v, want %v", window, log[7:10])
	}
}

func TestRasterPutsNorthAtTheTop(t *testing.T) {
	path := filepath.Join(t.TempDir(), "hill.asc")
	if err := os.WriteFile(path, []byte("NCOLS 2\nnrows 2\ncellsize 1\nNODATA_value -9\n1 2\n3 -9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	w := generate(t, Recipe{Topology: "grid:2x2", Fields: []string{"h=raster:" + path}})
	for mote, want := range []types.Value{types.NewFloat(3), types.Null, types.NewFloat(1), types.NewFloat(2)} {
		if got := read(w, mote, fragment.Request{To: generatedStart}, "h")[0]; got != want {
			t.Errorf("mote %d reads %v, want %v", mote, got.Float(), want.Float())
		}
	}
}

func TestBadRecipesSayWhatToWrite(t *testing.T) {
	for want, r := range map[string]Recipe{
		"unknown shape":         {Topology: "ring:5"},
		"grid:COLUMNSxROWS":     {Topology: "grid:5"},
		"at most 4000000 motes": {Topology: "grid:100000x100000"},
		"positive whole number": {Topology: "random:0"},
		"2 <= FEWEST":           {Topology: "zipf:10,1,1,0"},
		"NAME=DISTRIBUTION":     {Fields: []string{"uniform:0,1"}},
		"LO is above HI":        {Fields: []string{"v=uniform:2,1"}},
		"already a column":      {Fields: []string{"floor=uniform:1,2"}},
		"history must be":       {History: -1},
	} {
		if _, err := Generate(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want %q", r, err, want)
		}
	}
}
