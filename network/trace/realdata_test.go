package trace

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv"
)

func TestRealDataLoadsAsItIs(t *testing.T) {
	for _, c := range []struct {
		trace, positions, links string
		motes, readings         int
	}{
		{"intel-lab/temperature.csv.gz", "intel-lab/mote_locs.txt", "intel-lab/connectivity.txt", 55, 748_800},
		{"intel-lab/temperature-wide.csv", "intel-lab/mote_locs.txt", "", 54, 52 * 120},
		{"intel-lab/epochs.csv", "intel-lab/mote_locs.txt", "", 54, 2945},
		{"synop/synop.202412.csv.gz", "synop/postesSynop.csv", "", 62, 14_878},
	} {
		config := Config{Traces: []string{testenv.Data(t, c.trace)}, Positions: testenv.Data(t, c.positions)}
		if c.links != "" {
			config.Links = testenv.Data(t, c.links)
		}
		w, report, err := Load(config)
		if err != nil {
			t.Fatal(err)
		}
		if len(w.IDs) != c.motes || report.Readings != c.readings {
			t.Errorf("%s: %d motes and %+v, want %d and %d readings", c.trace, len(w.IDs), report, c.motes, c.readings)
		}
	}
}

func BenchmarkLoadIntel(b *testing.B) {
	benchmarkLoad(b, testenv.Data(b, "intel-lab/temperature.csv.gz"))
}

// BenchmarkLoadScale loads a trace the size of the Intel lab's, and one ten times as long.
func BenchmarkLoadScale(b *testing.B) {
	for _, times := range []int{1, 10} {
		b.Run(fmt.Sprint(times, "x"), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "trace.csv")
			file, err := os.Create(path)
			if err != nil {
				b.Fatal(err)
			}
			defer file.Close()
			out := bufio.NewWriter(file)
			fmt.Fprintln(out, "time,moteid,temperature")
			for row := range times * 748_800 {
				at := time.Unix(1_077_926_400+30*int64(row/52), 0).UTC()
				fmt.Fprintf(out, "%s,%d,%d.%02d\n", at.Format(time.DateTime), row%52+1, 15+row%11, row%97)
			}
			if err := out.Flush(); err != nil {
				b.Fatal(err)
			}
			benchmarkLoad(b, path)
		})
	}
}

func benchmarkLoad(b *testing.B, path string) {
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := Load(Config{Traces: []string{path}}); err != nil {
			b.Fatal(err)
		}
	}
}
