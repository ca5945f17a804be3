// Package sketches_test checks the duplicate-insensitive summaries and frequent items through SQL.
package sketches_test

import (
	"fmt"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

var fields = []string{"level=uniform:0,100", "pressure=gaussian:1000,1", "kind=zipf:50,1.2"}

func grid(t testing.TB, side int) *world.World {
	return testserver.Generate(t, world.Recipe{Topology: fmt.Sprintf("grid:%dx%d", side, side), Fields: fields})
}

func TestBoundsOnRingsEncloseTheTruth(t *testing.T) {
	const epochs, allowedMisses = 10, 1
	session := testserver.Session(t, grid(t, 12))
	testserver.Rows(t, session, "SET clock = 'start'; SET routing = 'rings'; SET max_bytes = 64")
	for _, call := range []string{
		"count(level, max_bytes => 12)", "sum(level)", "sum(pressure - 1000)", "avg(pressure)", "stddev(pressure)",
		"sum(level, method => 'fm')", "avg(level, method => 'fm')", "variance(pressure, method => 'fm')",
		"median(pressure)", "quantile_rank(level, 30)", "range_count(level, 10, 60)", "approx_count_distinct(pressure)",
	} {
		row := testserver.Rows(t, session, fmt.Sprintf(`
			SELECT count(*) FILTER (WHERE truth BETWEEN low AND high), count(*) FILTER (WHERE low < high), max(bytes)
			FROM (SELECT truth(%[1]s) AS truth, lower_bound(%[1]s) AS low, upper_bound(%[1]s) AS high, max_payload_bytes() AS bytes
			      FROM sensors SAMPLE PERIOD 1s FOR %d) AS epochs`, call, epochs))[0]
		if held, estimated, bytes := row[0].Int(), row[1].Int(), row[2].Int(); held < epochs-allowedMisses || estimated == 0 || bytes > 64 {
			t.Errorf("%s: of %d epochs %d held and %d were estimated, in up to %d bytes", call, epochs, held, estimated, bytes)
		}
	}
}

func TestEachGroupIsCentredOnItsOwnValues(t *testing.T) {
	rows := testserver.Rows(t, testserver.Session(t, grid(t, 20)), `
		SET clock = 'start'; SET routing = 'rings'; SET relative_error = 0.08;
		SELECT abs(true_error(stddev(pressure * (1 + nodeid % 2 * 999)))) FROM sensors GROUP BY nodeid % 2`)
	for _, row := range rows {
		if miss := row[0].Float(); len(rows) != 2 || miss < 1e-9 || miss > 0.25 {
			t.Errorf("one of %d groups has a relative error of %g", len(rows), miss)
		}
	}
}

func TestIntelReadingsKeepTheirBounds(t *testing.T) {
	session := testserver.Session(t, testserver.Intel(t, false))
	testserver.Rows(t, session, "SET clock = 'end'; SET epsilon = 0.02")
	for _, c := range [][2]string{
		{"tree", "min_total_load"}, {"tree", "min_max_load"}, {"tree", "hybrid"}, {"rings", "multipath"},
	} {
		row := testserver.Rows(t, session, fmt.Sprintf(`SET routing = '%s';
			SELECT cardinality(truth(%[2]s)) > 0, lower_bound(%[2]s) <@ truth(%[2]s), truth(%[2]s) <@ upper_bound(%[2]s),
			       truth(%[2]s) <@ %[2]s, rank_error(%[2]s) BETWEEN 1e-9 AND 0.05
			FROM readings`, c[0], fmt.Sprintf("frequent(round(temperature), 0.08, method => '%s')", c[1])))[0]
		for i, holds := range row {
			if !holds.Bool() {
				t.Errorf("%s: column %d is not true", c[1], i+1)
			}
		}
	}
	for _, routing := range []string{"tree", "rings"} {
		row := testserver.Rows(t, session, fmt.Sprintf(`SET routing = '%s';
			SELECT truth(%[2]s) BETWEEN lower_bound(%[2]s) AND upper_bound(%[2]s), abs(true_error(%[2]s)), rank_error(%[2]s)
			FROM readings`, routing, "median(temperature, method => 'uniform_sample')"))[0]
		if !row[0].Bool() || row[1].Float() > 0.02 || row[2].Float() > 0.02 {
			t.Errorf("a sample on %s: bounds hold %t, error %g, certified %g", routing, row[0].Bool(), row[1].Float(), row[2].Float())
		}
	}
}

func TestSumsIn48BytesOnALossyGrid(t *testing.T) {
	if !testenv.Full() {
		t.Skip("set ROOTWARD_TEST_FULL=1 to run 500 epochs on 900 motes")
	}
	session := testserver.Session(t, grid(t, 30))
	// Each sum has a query of its own, since a longer message takes more packets and is lost more often.
	measure := func(call string) (mean, rms float64) {
		row := testserver.Rows(t, session, fmt.Sprintf(`
			SET clock = 'start'; SET routing = 'rings'; SET link_loss = 0.05; SET retries = 0; SET incremental = off; SET max_bytes = 48;
			SELECT avg(abs(miss)), sqrt(avg(miss ^ 2)), avg(miss)
			FROM (SELECT %[1]s::float8 / truth(%[1]s) - 1 AS miss FROM sensors SAMPLE PERIOD 30s FOR 500) AS epochs`, call))[0]
		t.Logf("%s: mean error %.4f, RMS error %.4f, bias %.4f", call, row[0].Float(), row[1].Float(), row[2].Float())
		return row[0].Float(), row[1].Float()
	}
	if mean, _ := measure("sum(level, method => 'fm')"); mean > 0.13 {
		t.Error("the mean error of fm is above 0.13")
	}
	if _, rms := measure("sum(level)"); rms > 0.085 {
		t.Error("the RMS error of auto is above 0.085")
	}
}

func BenchmarkEpochOnRings(b *testing.B) {
	session := testserver.Session(b, grid(b, 30))
	testserver.Rows(b, session, "SET clock = 'start'; SET routing = 'rings'; SET incremental = off")
	for _, call := range []string{"sum(level, max_bytes => 48)", "sum(level, method => 'fm', max_bytes => 48)", "avg(pressure)", "median(pressure)", "frequent(kind)"} {
		b.Run(call, func(b *testing.B) {
			for b.Loop() {
				testserver.Rows(b, session, "SELECT "+call+" FROM sensors")
			}
		})
	}
}
