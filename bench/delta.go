package bench

import (
	"fmt"
	"math"
	"slices"

	"github.com/rootward/rootward/network/world"
)

// The experiments on sums of Manjhi, Nath and Gibbons, Tributaries and Deltas.

const (
	fineDelta   = "tributary_delta"
	coarseDelta = "tributary_delta_coarse"
	// settleEpochs is how long the paper's delta takes to settle.
	settleEpochs = 50
)

var (
	routings = []string{"tree", "rings", coarseDelta, fineDelta}
	rmsError = Axis{Label: "RMS relative error", Unit: Share}
)

func deltaIntel(l *lab) {
	if !l.connectIntel(measuredLinks) {
		return
	}
	epochs := sized(l, 50, 500)
	l.Setup = fmt.Sprintf("sum(temperature) on the Intel lab's trace and measured links, %d epochs, 48 bytes, no retries. "+
		"The median and its coverage are with default settings.", epochs)
	chart := l.chart("Error of a sum", Axis{Label: "routing", Names: []string{"tree", "rings", "coarse delta", "delta"}}, rmsError)
	chart.Scatter = true
	for i, published := range []float64{0.5, 0.12, 0.1, 0.1} {
		routing := routings[i]
		l.step(routing)
		miss := l.epochs(epochs, in48Bytes+routed(routing), "true_error(sum(temperature))").column(0).rms()
		chart.add("measured", float64(i), miss)
		chart.publish("sum", float64(i), published)
		if f := l.figure(routing+": RMS error", miss, Share).paper(Share.format(published)); routing == "rings" || routing == fineDelta {
			f.atMost(published)
		}
	}
	l.step("median")
	rows := l.epochs(epochs, "", "true_error(median(temperature)), coverage()")
	l.figure("median: epochs within 0.05 in rank", rows.column(0).share(func(miss float64) bool { return miss <= 0.05 }), Share).atLeast(0.95)
	l.figure("median: mean coverage", rows.number(1), Share)
}

// A square is motes placed at random, of which the south-western quarter may be lossier than the rest.
type square struct {
	*world.World
	middleX, middleY float64
}

func (l *lab) square() square {
	w := l.generate(world.Recipe{Topology: sized(l, "random:80", "random:600"), Fields: []string{upTo100}, Seed: 1})
	if w == nil {
		return square{}
	}
	return square{w, (slices.Min(w.X) + slices.Max(w.X)) / 2, (slices.Min(w.Y) + slices.Max(w.Y)) / 2}
}

// loss returns a scenario for the epochs from first to before last, counted from 0.
func (s square) loss(inCorner, elsewhere float64, first, last int) string {
	when := fmt.Sprintf("from = '%ds'\nuntil = '%ds'", 30*first, 30*last)
	return fmt.Sprintf("[[loss]]\nrate = %f\n%s\n[[loss]]\nrate = %f\nregion = [-1e9, -1e9, %f, %f]\n%[2]s\n", elsewhere, when, inCorner, s.middleX, s.middleY)
}

func (l *lab) sumErrors(routing string, epochs int) numbers {
	return l.epochs(epochs, in48Bytes+routed(routing), "true_error(sum(v))").column(0)
}

// ratioNoise is the standard error of the ratio of two RMS errors over so many epochs.
func ratioNoise(epochs int) float64 { return 1 / math.Sqrt(float64(epochs)) }

func deltaLoss(l *lab) {
	s, settle, epochs := l.square(), sized(l, 10, settleEpochs), sized(l, 10, 100)
	l.Setup = fmt.Sprintf("A sum on %d motes placed at random, 48 bytes, no retries, %d epochs after %d to settle. Regional loss strikes "+
		"one quarter, and the rest loses 5%%. Ratios are to the better of tree and rings, and have a standard error of about %s.",
		sized(l, 80, 600), epochs, settle, Share.format(ratioNoise(epochs)))
	for _, scene := range []string{"global", "regional"} {
		chart := l.chart("Loss, "+scene, Axis{Label: "loss", Unit: Share}, rmsError)
		ratios := map[string]numbers{}
		for _, rate := range sized(l, []float64{0, 0.3}, []float64{0, 0.02, 0.1, 0.3, 0.5}) {
			l.step(fmt.Sprintf("%s loss of %g", scene, rate))
			l.connect(s.World, s.loss(rate, map[string]float64{"global": rate, "regional": 0.05}[scene], 0, settle+epochs))
			for _, routing := range routings[:2] { // these have nothing to settle
				chart.add(routing, rate, l.sumErrors(routing, epochs).rms())
			}
			better := min(chart.at("tree", rate), chart.at("rings", rate))
			for _, routing := range routings[2:] {
				miss := l.sumErrors(routing, settle+epochs).between(settle, settle+epochs).rms()
				if chart.add(routing, rate, miss); better > 0 {
					ratios[routing] = append(ratios[routing], miss/better)
				}
			}
		}
		if scene == "global" {
			l.figure("no loss: error of "+fineDelta, chart.at(fineDelta, 0), Share).paper("0%").atMost(0)
		}
		for _, routing := range routings[2:] {
			worst := l.figure(fmt.Sprintf("%s: %s, worst ratio", scene, routing), ratios[routing].max(), Times).paper("at most 1×")
			if routing == fineDelta {
				worst.atMost(1 + 3*ratioNoise(epochs))
			}
			l.figure(fmt.Sprintf("%s: %s, best ratio", scene, routing), ratios[routing].min(), Times).paper("down to 0.33×")
		}
	}
}

func deltaAdapt(l *lab) {
	s, phase, window := l.square(), sized(l, 20, 100), 10
	l.Setup = fmt.Sprintf("A sum on %d motes, 48 bytes, no retries. Phases of %d epochs: no loss, 30%% in one quarter, 30%% everywhere, "+
		"no loss. The delta has settled once the RMS error of %d epochs is within 1.5× that of rings in the phase; "+
		"in the last phase, once it is exact for good.", sized(l, 80, 600), phase, window)
	l.connect(s.World, s.loss(0.3, 0, phase, 2*phase)+s.loss(0.3, 0.3, 2*phase, 3*phase))
	chart := l.chart(fmt.Sprintf("Error over %d epochs at a time", window), Axis{Label: "epoch"}, rmsError)
	errors := map[string]numbers{}
	for _, routing := range routings {
		l.step(routing)
		errors[routing] = l.sumErrors(routing, 4*phase)
		for from := 0; from < 4*phase; from += window {
			chart.add(routing, float64(from+window/2), errors[routing].between(from, from+window).rms())
		}
	}
	for i, change := range []string{"regional loss", "global loss"} {
		begins := (i + 1) * phase
		level, epochs := 1.5*errors["rings"].between(begins, begins+phase).rms(), 0
		for epochs < phase && errors[fineDelta].between(begins+epochs, begins+epochs+window).rms() > level {
			epochs++
		}
		l.figure("epochs to settle under "+change, float64(epochs), Plain).paper("about 50").atMost(settleEpochs)
	}
	calm := errors[fineDelta].between(3*phase, 4*phase)
	for len(calm) > 0 && calm[len(calm)-1] == 0 {
		calm = calm[:len(calm)-1]
	}
	l.figure("epochs until exact after the loss", float64(len(calm)), Plain).paper("about 50").atMost(settleEpochs)
	l.deltaMap(s)
}

// deltaMap shows where the delta lies under regional loss.
func (l *lab) deltaMap(s square) {
	l.step("the delta's shape")
	l.connect(s.World, s.loss(0.3, 0, 1, 1+settleEpochs))
	l.sumErrors(fineDelta, 1+settleEpochs)
	chart := l.chart("The delta, with 30% loss in the south-west", Axis{Label: "x, metres"}, Axis{Label: "y, metres"})
	chart.Scatter = true
	var corner, rest numbers
	for _, row := range l.query("SELECT x, y, (mode = 'multipath')::int FROM motes ORDER BY 3, nodeid") {
		x, y, inDelta := row[0].Float(), row[1].Float(), row[2].Int()
		chart.add([]string{"tributary", "delta"}[inDelta], x, y)
		if x <= s.middleX && y <= s.middleY {
			corner = append(corner, float64(inDelta))
		} else {
			rest = append(rest, float64(inDelta))
		}
	}
	l.figure("motes of the lossy quarter in the delta", corner.mean(), Share).paper("most")
	l.figure("other motes in the delta", rest.mean(), Share).paper("few")
}
