package planner

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

func TestAStepThatNeedsAllOfAnEndlessStreamIsRefused(t *testing.T) {
	grid := newGenerated(t, world.Recipe{Topology: "grid:2x2"})
	for _, shape := range []string{
		"SELECT avg(n) FROM STREAM s",
		"SELECT n FROM STREAM s ORDER BY n LIMIT 1",
		"SELECT lag(n) OVER () FROM STREAM s",
		"SELECT FROM STREAM s JOIN STREAM t USING (n)",
		"SELECT FROM generate_series(1, 3) n LEFT JOIN STREAM s USING (n)",
		"SELECT 1 IN STREAM",
		"STREAM UNION ALL SELECT 1",
		"SELECT 1 EXCEPT STREAM",
		"WITH s AS STREAM SELECT count(*) FROM s UNION SELECT 1 FROM s",
		"SELECT count(*) FROM (SELECT * FROM STREAM s LIMIT ALL) t",
	} {
		_, err := grid.query(t.Context(), strings.ReplaceAll(shape, "STREAM", "(SELECT count(*) AS n FROM sensors SAMPLE PERIOD 1s)"))
		if err == nil || types.AsError(err).Code != types.FeatureNotSupported || !strings.Contains(err.Error(), "forever") {
			t.Errorf("%s: got %v, want a refusal", shape, err)
		}
	}
}

func TestRowsTellHowLongTheyRun(t *testing.T) {
	type timing struct {
		period, duration time.Duration
		endless          bool
	}
	lab := newLab(t)
	for clause, want := range map[string]timing{
		"":                           {},
		"SAMPLE PERIOD 2s FOR 11":    {period: 2 * time.Second, duration: 20 * time.Second},
		"SAMPLE PERIOD 2s FOR 1 min": {period: 2 * time.Second, duration: 58 * time.Second},
		"SAMPLE PERIOD 2s":           {period: 2 * time.Second, endless: true},
		"SAMPLE PERIOD 2s LIMIT 5":   {period: 2 * time.Second},
	} {
		p, err := lab.prepare("SELECT count(*) FROM sensors " + clause)
		if err != nil {
			t.Fatal(err)
		}
		rows, err := p.Open(t.Context(), lab.runtime)
		if err != nil {
			t.Fatal(err)
		}
		if got := (timing{rows.Period(), rows.Duration(), rows.Endless()}); got != want {
			t.Errorf("%q: got %+v, want %+v", clause, got, want)
		}
		rows.Close()
	}
}

func TestMissingMotesGetOneWarningUnlessCoverageIsSelected(t *testing.T) {
	line := newGenerated(t, world.Recipe{Topology: "line:20"})
	line.setClock(t, 0, network.Conditions{Seed: 1, LinkLoss: 0.4})
	line.runtime.Radio.Routing, line.runtime.Radio.Retries = network.Tree, 0
	for columns, want := range map[string]int{"count(*)": 1, "count(*), coverage()": 0} {
		warnings := 0
		line.runtime.Notify = func(n types.Notice) {
			if n.Warning {
				warnings++
			}
		}
		line.mustQuery(t, "SELECT "+columns+" FROM sensors SAMPLE PERIOD 1s FOR 10")
		if warnings != want {
			t.Errorf("%s: got %d warnings, want %d", columns, warnings, want)
		}
	}
}

func TestALongerLifetimeSamplesLessOften(t *testing.T) {
	building := newGenerated(t, world.Recipe{})
	period := func(lifetime string) float64 {
		seconds, err := strconv.ParseFloat(building.mustQuery(t, `SELECT extract(epoch FROM max(time) - min(time))
			FROM (SELECT time, avg(light) FROM sensors LIFETIME `+lifetime+` LIMIT 2) s`)[0], 64)
		if err != nil {
			t.Fatal(err)
		}
		return seconds
	}
	if short, long := period("'30 days'"), period("'300 days'"); short <= 0 || long < 5*short {
		t.Errorf("the periods are %g s for 30 days and %g s for 300", short, long)
	}
}

// unsimulated passes a network off as one of real motes.
type unsimulated struct{ network.Network }

func (n unsimulated) Info() network.Info {
	info := n.Network.Info()
	info.Simulated = false
	return info
}

func TestTruthNeedsASimulator(t *testing.T) {
	lab := newLab(t)
	lab.runtime.Network = unsimulated{lab.runtime.Network}
	_, err := lab.query(t.Context(), "SELECT truth(sum(light)) FROM sensors")
	wantCode(t, err, types.FeatureNotSupported)
}
