package loss_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

// settleEpochs is how long the delta may take to settle.
const settleEpochs = 50

// field is motes placed at random, of which one corner's quarter may be lossier than the rest.
type field struct {
	*world.World
	middleX, middleY float64
}

func newField(t *testing.T) field {
	w := testserver.Generate(t, world.Recipe{Topology: sized("random:150", "random:600"), Fields: []string{"v=uniform:0,100"}, Seed: 1})
	return field{w, (slices.Min(w.X) + slices.Max(w.X)) / 2, (slices.Min(w.Y) + slices.Max(w.Y)) / 2}
}

func (f field) loss(inCorner, elsewhere float64, when string) string {
	return fmt.Sprintf("[[loss]]\nrate = %f\n%s\n[[loss]]\nrate = %f\nregion = [-1e9, -1e9, %f, %f]\n%[2]s\n", elsewhere, when, inCorner, f.middleX, f.middleY)
}

// noise is three standard errors of the ratio of two RMS errors over so many epochs.
func noise(epochs int) float64 { return 3 / math.Sqrt(float64(epochs)) }

func TestTributaryDeltaKeepsUpWithTheBetterOfTreeAndRings(t *testing.T) {
	f, epochs := newField(t), sized(40, 100)
	losses := [][2]float64{{0, 0}, {0.3, 0.3}, {0.4, 0.05}}
	if testenv.Full() {
		losses = [][2]float64{{0, 0}, {0.02, 0.02}, {0.1, 0.1}, {0.3, 0.3}, {0.5, 0.5}, {0.1, 0.05}, {0.5, 0.05}, {0.3, 0}}
	}
	for _, loss := range losses {
		session, errors, line := connect(t, simulate(t, f.World, f.loss(loss[0], loss[1], ""))), map[string]float64{}, ""
		for _, routing := range []string{"tree", "rings", "tributary_delta"} {
			s := measure(t, session, routed(routing), "sum(v)", settleEpochs+epochs)
			errors[routing] = rms(s.errors[settleEpochs:])
			line += fmt.Sprintf("  %s %.3f (%.0f kB)", routing, errors[routing], mean(s.radioBytes[settleEpochs:])/1000)
		}
		t.Logf("loss %.2f in the corner, %.2f elsewhere:%s", loss[0], loss[1], line)
		if better := min(errors["tree"], errors["rings"]); errors["tributary_delta"] > better*(1+noise(epochs)) {
			t.Errorf("loss %v: RMS errors %v", loss, errors)
		}
	}
}

func TestTheDeltaGrowsTowardTheLossAndGoesWithIt(t *testing.T) {
	f := newField(t)
	session := connect(t, simulate(t, f.World, f.loss(0.3, 0, "from = '5m'\nuntil = '55m'")))
	const begins, ends = 10, 110 // epochs before the loss does

	measure(t, session, routed("tributary_delta"), "sum(v)", begins+settleEpochs)
	shares := testserver.Rows(t, session, fmt.Sprintf(
		"SELECT avg((mode = 'multipath')::int)::float8 FROM motes GROUP BY x <= %f AND y <= %f ORDER BY x <= %[1]f AND y <= %[2]f", f.middleX, f.middleY))
	rest, corner := shares[0][0].Float(), shares[1][0].Float()
	t.Logf("the delta holds %.2f of the lossy corner, and %.2f of the rest", corner, rest)
	if corner < 0.8 || rest > 0.3 {
		t.Error("the delta does not follow the loss")
	}

	s := measure(t, session, routed("tributary_delta"), "sum(v)", ends+settleEpochs+10)
	rings := measure(t, session, routed("rings"), "sum(v)", ends)
	settled, exactFrom := rms(s.errors[begins+settleEpochs:ends]), len(s.errors)
	for exactFrom > 0 && s.errors[exactFrom-1] == 0 {
		exactFrom--
	}
	t.Logf("RMS error by tens of epochs after the loss begins: %.3f %.3f %.3f, then %.3f (rings %.3f); exact %d epochs after it ends",
		rms(s.errors[begins:begins+10]), rms(s.errors[begins+10:begins+20]), rms(s.errors[begins+20:begins+30]),
		settled, rms(rings.errors[begins+settleEpochs:]), exactFrom-ends)
	if rms(s.errors[:begins]) != 0 || exactFrom > ends+settleEpochs {
		t.Error("not exact without loss")
	}
	if settled > rms(rings.errors[begins+settleEpochs:])*(1+noise(ends-begins-settleEpochs)) {
		t.Error("not settled in time")
	}
}
