// Package quantiles_test checks the quantile methods for trees through SQL.
package quantiles_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

var (
	promising = []string{
		"auto", "qdigest", "gk", "gk_gradient", "munro_paterson", "adaptive_munro_paterson",
		"sampling_flat", "sampling", "sampling_partitioned",
	}
	methods = append(slices.Clone(promising), "equi_width", "equi_depth")
)

func sixteenBits(t testing.TB, topology string, history int64) *world.World {
	return testserver.Generate(t, world.Recipe{Topology: topology, Fields: []string{"v=uniform:0,65535"}, History: history})
}

func TestAutoIsTenTimesAsAccurateAsTheQDigestPaper(t *testing.T) {
	session := testserver.Session(t, sixteenBits(t, "random:8000", 0))
	for _, target := range []struct {
		maxBytes  int64
		meanError float64
	}{{160, 0.006}, {400, 0.0026}} {
		seeds, sum := 8, 0.0
		if testenv.Full() {
			seeds = 30
		}
		for seed := range seeds {
			row := testserver.Rows(t, session, fmt.Sprintf(
				"SET seed = %d; SET max_bytes = %d; SELECT true_error(median(v)), max_payload_bytes() FROM sensors", seed+1, target.maxBytes))[0]
			if sum += row[0].Float(); row[1].Int() > target.maxBytes {
				t.Errorf("a mote sent %d bytes, over %d", row[1].Int(), target.maxBytes)
			}
		}
		t.Logf("%d bytes: a mean rank error of %.3f%% over %d seeds", target.maxBytes, 100*sum/float64(seeds), seeds)
		if sum/float64(seeds) > target.meanError {
			t.Errorf("that is more than %v%%", 100*target.meanError)
		}
	}
}

func TestBoundsOnTheIntelReadingsSpanAtMostTwiceEpsilon(t *testing.T) {
	const epsilon = 0.01
	session := testserver.Session(t, testserver.Intel(t, false))
	testserver.Rows(t, session, "SET clock = 'end'")
	all := testserver.Rows(t, session, "SELECT array_agg(temperature) FROM readings WHERE temperature IS NOT NULL")[0][0].Items()
	sorted := make([]float64, len(all))
	for i, v := range all {
		sorted[i] = v.Float()
	}
	slices.Sort(sorted)
	below := func(v float64) int { i, _ := slices.BinarySearch(sorted, v); return i }
	for _, method := range promising {
		row := testserver.Rows(t, session, fmt.Sprintf("SELECT lower_bound(%[1]s), upper_bound(%[1]s) FROM readings", percentiles("temperature", method)))[0]
		var widest float64
		for i, lower := range row[0].Items() {
			upper, truth := row[1].Items()[i], sorted[((i+1)*len(sorted)+99)/100-1]
			if lower.Float() > truth || upper.Float() < truth {
				t.Errorf("%s: percentile %d is %v, not from %v to %v", method, i+1, truth, lower.Float(), upper.Float())
			}
			widest = max(widest, float64(below(upper.Float())-below(lower.Float()+1e-9))/float64(len(sorted)))
		}
		if t.Logf("%s: the widest bounds span %.2f%%", method, 100*widest); widest > 2*epsilon {
			t.Errorf("%s: that is more than twice epsilon", method)
		}
	}
}

// percentiles returns a call for the 99 percentiles.
func percentiles(argument, method string) string {
	fractions := "0.01"
	for p := 2; p < 100; p++ {
		fractions += fmt.Sprintf(",0.%02d", p)
	}
	return fmt.Sprintf("quantile(%s, '{%s}'::float8[], method => '%s')", argument, fractions, method)
}

func TestEveryMethodKeepsItsBoundsInGroupsOverASlidingWindow(t *testing.T) {
	session := testserver.Session(t, sixteenBits(t, "grid:6x6", 400))
	testserver.Rows(t, session, "SET epsilon = 0.1")
	for _, method := range methods {
		rows := testserver.Rows(t, session, fmt.Sprintf(`
			SELECT lower_bound(%[1]s), truth(%[1]s), upper_bound(%[1]s), true_error(%[1]s), rank_error(%[1]s)
			FROM readings WHERE time > now() - interval '2 hours' GROUP BY nodeid / 12 SAMPLE PERIOD 5 min FOR 4`,
			fmt.Sprintf("quantile(v, 0.3, method => '%s') FILTER (WHERE v > 100)", method)))
		for _, row := range rows {
			if !slices.IsSortedFunc(row[:3], types.Compare) || row[3].Float() > row[4].Float() || slices.Contains(promising, method) && row[4].Float() > 0.1 {
				t.Errorf("%s: %d in %d to %d; off by %v, admits %v", method, row[1].Int(), row[0].Int(), row[2].Int(), row[3].Float(), row[4].Float())
			}
		}
		if len(rows) < 3*4 {
			t.Errorf("%s: %d rows", method, len(rows))
		}
	}
}

func TestEveryMethodKeepsMaxBytesAndItsBoundsUnderLoss(t *testing.T) {
	session := testserver.Session(t, sixteenBits(t, "random:300", 0))
	testserver.Rows(t, session, "SET routing = 'tree'; SET link_loss = 0.2; SET retries = 1; SET max_bytes = 200")
	for _, method := range methods {
		call := fmt.Sprintf("median(v, method => '%s')", method)
		for _, row := range testserver.Rows(t, session, fmt.Sprintf(
			"SELECT lower_bound(%[1]s), %[1]s, upper_bound(%[1]s), max_payload_bytes() FROM sensors SAMPLE PERIOD 1s FOR 10", call)) {
			if row[1].IsNull() || !slices.IsSortedFunc(row[:3], types.Compare) || row[3].Int() > 200 {
				t.Errorf("%s: %d in %d to %d, with %d bytes from one mote", method, row[1].Int(), row[0].Int(), row[2].Int(), row[3].Int())
			}
		}
	}
}
