package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/network/world"
)

const (
	intelPositions = "mote_locs.txt"
	intelLinks     = "connectivity.txt"
)

// intelColumns are those of data.txt, which has no header.
var intelColumns = []string{"date", "time", "epoch", "moteid", "temperature", "humidity", "light", "voltage"}

// Check finds what is wrong with the real data before an experiment spends time.
func (o Options) Check() error {
	if o.Terrain != "" {
		if _, err := world.Generate(world.Recipe{Topology: "line:2", Fields: []string{o.terrainField()}}); err != nil {
			return fmt.Errorf("--terrain: %w", err)
		}
	}
	if o.IntelDir == "" {
		return nil
	}
	if _, err := o.intelConfig(); err != nil {
		return fmt.Errorf("--intel: %w", err)
	}
	return nil
}

func (o Options) terrainField() string { return "v=raster:" + o.Terrain }

func (o Options) intelConfig() (trace.Config, error) {
	config := trace.Config{Positions: filepath.Join(o.IntelDir, intelPositions), Links: filepath.Join(o.IntelDir, intelLinks)}
	for _, path := range []string{config.Positions, config.Links} {
		if _, err := os.Stat(path); err != nil {
			return config, err
		}
	}
	for _, name := range []string{"temperature.csv.gz", "temperature.csv", "data.txt.gz", "data.txt"} {
		path := filepath.Join(o.IntelDir, name)
		if _, err := os.Stat(path); err != nil {
			continue
		}
		if config.Traces = []string{path}; name == "data.txt.gz" || name == "data.txt" {
			config.Columns = intelColumns
		}
		return config, nil
	}
	return config, fmt.Errorf("%s holds neither data.txt nor temperature.csv, gzipped or not", o.IntelDir)
}

func (l *lab) omit(part string) {
	if !slices.Contains(l.Omitted, part) {
		l.Omitted = append(l.Omitted, part)
	}
}

// hasTerrain reports whether there is terrain, and notes it if not.
func (l *lab) hasTerrain() bool {
	if l.options.Terrain == "" {
		l.omit("terrain, which --terrain gives")
	}
	return l.options.Terrain != ""
}

// radio says which links the Intel lab gets.
type radio int

const (
	// perfectLinks have the least range that connects all motes, which leaves most only one way to the base station.
	perfectLinks radio = iota
	// bushyLinks are perfect too, and reach bushyRangeMetres.
	bushyLinks
	measuredLinks
)

// bushyRangeMetres gives a mote of the lab eight neighbours on average, as in the papers' grids.
const bushyRangeMetres = 10

// connectIntel moves the lab to the Intel lab's trace, and reports whether there is one.
func (l *lab) connectIntel(links radio) bool {
	if l.options.IntelDir == "" {
		l.omit("the Intel lab, which --intel gives")
		return false
	}
	l.step("loading the Intel lab")
	config, err := l.options.intelConfig()
	if l.failed(err) {
		return false
	}
	if links != measuredLinks {
		config.Links = ""
	}
	if links == bushyLinks {
		config.RangeMetres = bushyRangeMetres
	}
	w, _, err := trace.Load(config)
	l.failed(err)
	l.connect(w, "")
	return l.err == nil
}
