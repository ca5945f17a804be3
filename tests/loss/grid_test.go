package loss_test

import (
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

func grid(t *testing.T, size string) *world.World {
	return testserver.Generate(t, world.Recipe{Topology: "grid:" + size, Fields: []string{"v=uniform:0,100"}})
}

func TestSketchErrorOnRingsDoesNotGrowWithTheGrid(t *testing.T) {
	limits := map[string]float64{"30x30": 0.13}
	if testenv.Full() {
		limits["60x60"] = 0.14
	}
	for size, limit := range limits {
		s := measure(t, testserver.Session(t, grid(t, size)), routed("rings")+"SET link_loss = 0.05;", "sum(v, method => 'fm')", sized(40, 500))
		t.Logf("%s: mean relative error %.3f, coverage %.3f", size, mean(s.errors), mean(s.coverage))
		if mean(s.errors) > limit {
			t.Errorf("%s: mean relative error %.3f, want at most %v", size, mean(s.errors), limit)
		}
	}
}

func deviation(values []float64) float64 {
	centred, centre := make([]float64, len(values)), mean(values)
	for i, v := range values {
		centred[i] = v - centre
	}
	return rms(centred)
}

func TestFractionalParentsLoseAsMuchAsATreeButMoreEvenly(t *testing.T) {
	session := testserver.Session(t, grid(t, "15x15"))
	tree := measure(t, session, routed("tree")+"SET link_loss = 0.05;", "count(*)", 200).errors
	fractional := measure(t, session, routed("fractional"), "count(*)", 200).errors
	t.Logf("tree %.3f ± %.3f, fractional %.3f ± %.3f", mean(tree), deviation(tree), mean(fractional), deviation(fractional))
	if gap := mean(tree) - mean(fractional); gap < -0.04 || gap > 0.04 || deviation(fractional) >= deviation(tree) {
		t.Error("want the same mean error with less spread")
	}
}

func TestRetriesAndTheChildCacheFillGaps(t *testing.T) {
	session := testserver.Session(t, grid(t, "15x15"))
	bare := mean(measure(t, session, routed("tree")+"SET link_loss = 0.2;", "count(*)", 50).errors)
	for _, remedy := range []string{"SET retries = 3;", "SET child_cache = 4;"} {
		got := mean(measure(t, session, routed("tree")+remedy, "count(*)", 50).errors)
		t.Logf("%s error %.3f, from %.3f", remedy, got, bare)
		if got > bare/5 {
			t.Errorf("%s leaves an error of %.3f, from %.3f", remedy, got, bare)
		}
	}
}

func TestNodeLossSpoilsATreeButCostsRingsLittleMore(t *testing.T) {
	session := testserver.Session(t, grid(t, "15x15"))
	const exactly = "SET node_loss = 0.1; SET max_bytes = 0; SET relative_error = 0;"
	tree := mean(measure(t, session, routed("tree")+exactly, "count(*)", 40).errors)
	rings := mean(measure(t, session, routed("rings")+exactly+"SET packet_bytes = 1000;", "count(*)", 40).errors)
	if tree < 0.3 || rings < 0.09 || rings > 0.2 {
		t.Errorf("a tree misses %.3f and rings %.3f, when a tenth of the motes are down", tree, rings)
	}
}
