// Package standing_test measures what standing queries save by sending only what changed.
package standing_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

const window = "readings WHERE time > now() - interval '10 min'"

// query is a standing query, with what it must achieve.
type query struct {
	call, from string
	settings   string
	// maxError bounds true_error in every epoch, and minSaving is how many times fewer bytes it must send.
	maxError, minSaving float64
}

func (q query) check(t *testing.T, session *engine.Session, epochs int) {
	t.Helper()
	run := func(incremental string) types.Row {
		return testserver.Rows(t, session, fmt.Sprintf(`RESET ALL; %s; SET incremental = %s;
			SELECT avg(bytes::float8), max(miss), min(covered), count(*) FROM (
				SELECT radio_bytes() AS bytes, true_error(%s) AS miss, coverage() AS covered FROM %s SAMPLE PERIOD 30s FOR %d) AS epochs`,
			q.settings, incremental, q.call, q.from, epochs))[0]
	}
	off, on := run("off"), run("on")
	saving, report := off[0].Float()/on[0].Float(), t.Logf
	// Readings that were lost may add to the error.
	if saving < q.minSaving || on[1].Float() > q.maxError+(1-on[2].Float())+1e-12 || on[3].Int() < int64(epochs) {
		report = t.Errorf
	}
	report("%s FROM %s, %s: %.0f bytes an epoch against %.0f, %.2f times fewer; worst error %.4f, least coverage %.2f",
		q.call, q.from, q.settings, on[0].Float(), off[0].Float(), saving, on[1].Float(), on[2].Float())
}

func TestSavingsOnTheIntelTrace(t *testing.T) {
	session, epochs := testserver.Session(t, testserver.Intel(t, false)), 1000
	if testenv.Full() {
		epochs = 14_400
	}
	for _, q := range []query{
		{"median(temperature)", "sensors", "SET epsilon = 0.05", 0.05, 5},
		{"quantile(temperature, 0.9)", "sensors", "SET epsilon = 0.05", 0.05, 5},
		{"quantile(temperature, ARRAY[0.25, 0.75])", "sensors", "SET epsilon = 0.05", 0.05, 3},
		{"quantile_rank(temperature, 20)", "sensors", "SET epsilon = 0.05", 0.05, 5},
		{"frequent(round(temperature), 0.2)", "sensors", "SET epsilon = 0.05", 0.05, 5},
		{"median(temperature)", window, "SET epsilon = 0.05", 0.05, 4},
		{"frequent(round(temperature), 0.2)", window, "SET epsilon = 0.05", 0.05, 1.5},
		{"avg(temperature)", "sensors", "SET deadband = 0.2", 0.2 / 15, 3},
	} {
		q.check(t, session, epochs)
	}
}

func TestSavingsInTheBuilding(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{}))
	for _, q := range []query{
		{"median(temperature)", "sensors", "SET epsilon = 0.05", 0.05, 5},
		{"median(light)", "sensors", "SET epsilon = 0.05", 0.05, 2},
		{"median(temperature)", "sensors GROUP BY floor", "SET epsilon = 0.05", 0.05, 2},
		{"median(temperature)", "sensors GROUP BY room", "SET epsilon = 0.05", 0.05, 1 / 1.1},
		{"median(temperature)", "sensors", "SET epsilon = 0.05; SET link_loss = 0.1", 0.05, 2},
	} {
		q.check(t, session, 150)
	}
}

func TestDataWithoutContinuityCostsAtMostATenthMore(t *testing.T) {
	sizes, epochs := []int{20, 60}, 60
	if testenv.Full() {
		sizes, epochs = []int{20, 52, 100, 300, 1000}, 200
	}
	for _, motes := range sizes {
		recipe := world.Recipe{Topology: fmt.Sprint("random:", motes), Fields: []string{"v=gaussian:20,5"}, Seed: 1}
		session := testserver.Session(t, testserver.Generate(t, recipe))
		for _, epsilon := range []float64{0.01, 0.05, 0.1, 0.2} {
			for _, loss := range []float64{0, 0.1} {
				settings := fmt.Sprintf("SET epsilon = %g; SET link_loss = %g", epsilon, loss)
				query{"median(v)", "sensors", settings, epsilon, 1 / 1.1}.check(t, session, epochs)
			}
		}
	}
}

func TestBoundsEncloseTheTruthInEveryEpoch(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{}))
	for _, q := range []struct{ settings, call string }{
		{"SET epsilon = 0.05", "median(temperature)"},
		{"SET epsilon = 0.05", "quantile(light, 0.97)"},
		{"SET epsilon = 0.05", "range_count(temperature, 20, 22)"},
		{"SET deadband = 0.3", "median(temperature)"},
		{"SET deadband = 0.3", "median(temperature, method => 'adaptive_munro_paterson')"},
		{"SET deadband = 0.3", "sum(temperature)"},
		{"SET deadband = 20", "max(light)"},
	} {
		row := testserver.Rows(t, session, fmt.Sprintf(`RESET ALL; %s; SELECT count(*) FILTER (WHERE enclosed) FROM (
			SELECT truth(%[2]s) BETWEEN lower_bound(%[2]s) AND upper_bound(%[2]s) AS enclosed
			FROM sensors SAMPLE PERIOD 2 min FOR 100) AS epochs`, q.settings, q.call))[0]
		if row[0].Int() != 100 {
			t.Errorf("%s, %s: the bounds hold in %d epochs of 100", q.call, q.settings, row[0].Int())
		}
	}
}

// withFaults returns a session on the building under a scenario. %[1]q in it is an instant some epochs after the start.
func withFaults(t *testing.T, scenario string, afterEpochs int) *engine.Session {
	t.Helper()
	w := testserver.Generate(t, world.Recipe{})
	start, _ := w.Data.Span()
	text := fmt.Sprintf(scenario, start.Add(time.Duration(afterEpochs)*30*time.Second).Format(time.RFC3339))
	faults, err := sim.ParseFaults("scenario", []byte(text), w)
	if err != nil {
		t.Fatal(err)
	}
	simulator, err := sim.New(w, sim.Config{Conditions: network.Conditions{Seed: 1}, Faults: faults})
	if err != nil {
		t.Fatal(err)
	}
	return testserver.Connect(t, testserver.Engine(t, engine.Config{Network: simulator, Defaults: map[string]string{"clock": "start"}}))
}

func TestSilenceDoesNotHideDeadMotes(t *testing.T) {
	const death, maxSilence, epsilon = 23, 10, 0.03
	session := withFaults(t, "[[death]]\nmotes = [3, 17, 40, 41, 42, 77, 90, 91, 92, 130, 131, 160]\nfrom = %q", death)
	for _, call := range []string{"median(temperature)", "median(temperature + epoch / 30 * 5)"} {
		rows := testserver.Rows(t, session, fmt.Sprintf(`SET epsilon = %g; SET max_silence = %d; SET routing = 'tree';
			SELECT epoch, true_error(%s), coverage(), count(*) FROM sensors SAMPLE PERIOD 30s FOR 70`, epsilon, maxSilence, call))
		everyone := float64(rows[0][3].Int())
		for _, row := range rows {
			epoch, miss, coverage, counted := row[0].Int(), row[1].Float(), row[2].Float(), float64(row[3].Int())
			switch {
			case epoch <= death && (coverage < 1 || miss > epsilon):
				t.Errorf("%s, epoch %d: coverage %g and error %g before any death", call, epoch, coverage, miss)
			case epoch > death+maxSilence && counted > everyone-12:
				t.Errorf("%s, epoch %d: %g motes are still counted", call, epoch, counted)
			case epoch > death+maxSilence && miss > epsilon+1-counted/everyone:
				t.Errorf("%s, epoch %d: error %g from %g motes", call, epoch, miss, counted)
			}
		}
		if coverage := rows[death+maxSilence][2].Float(); coverage == 1 {
			t.Errorf("%s: coverage does not show the deaths", call)
		}
	}
}

func TestCountingGivesWayToMultipathWhenLossSetsIn(t *testing.T) {
	session := withFaults(t, "[[loss]]\nrate = 0.45\nfrom = %q", 20)
	row := testserver.Rows(t, session, `SET epsilon = 0.05; SELECT max(miss), avg(covered) FROM (
		SELECT epoch, true_error(median(temperature)) AS miss, coverage() AS covered
		FROM sensors SAMPLE PERIOD 30s FOR 70) AS epochs WHERE epoch > 50`)[0]
	if row[0].Float() > 0.1 || row[1].Float() < 0.9 {
		t.Errorf("the worst error is %g, and mean coverage %g", row[0].Float(), row[1].Float())
	}
}
