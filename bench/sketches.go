package bench

import (
	"fmt"
	"math"

	"github.com/rootward/rootward/network/world"
)

// The experiments of Considine, Li, Kollios and Byers, Approximate Aggregation Techniques for
// Sensor Databases.

const (
	// bare is the radio of the papers on loss: every mote sends in every epoch, once.
	bare = "SET retries = 0; SET incremental = off;"
	// in48Bytes adds TinyDB's message size.
	in48Bytes = bare + " SET max_bytes = 48;"
	// unsplit sends each report as one packet, so that a long list is lost no more often than a number.
	unsplit    = bare + " SET packet_bytes = 60000;"
	upTo100    = "v=uniform:0,100"
	fmArgument = ", method => 'fm', size => 20"
)

func routed(routing string) string { return fmt.Sprintf(" SET routing = '%s';", routing) }

// A strategy is one of the paper's four, with its row of Table 1.
type strategy struct {
	name, routing, arguments string
	bytes, received          float64
}

var strategies = []strategy{
	{"tree", "tree", "", 1800, 900},
	{"fractional", "fractional", "", 1800, 2468},
	{"fm", "rings", fmArgument, 10_843, 2468},
	{"list", "rings", ", method => 'list'", 170_424, 2468},
}

func (l *lab) grid(side int) *world.World {
	return l.generate(world.Recipe{Topology: fmt.Sprintf("grid:%dx%d", side, side), Fields: []string{upTo100}})
}

func sketchBytes(l *lab) {
	l.Setup = "A sum of values from 0 to 100 on grid:30x30 without loss, with 20 bitmaps. The strategies are the paper's " +
		"TAG1, TAG2, SKETCH and LIST. The base station's own mote sends nothing."
	names := Axis{Label: "strategy"}
	for _, s := range strategies {
		names.Names = append(names.Names, s.name)
	}
	chart := l.chart("Bytes in an epoch", names, Axis{Label: "payload bytes", Unit: Bytes, Log: true})
	chart.Scatter = true
	l.connect(l.grid(30), "")
	for i, s := range strategies {
		l.step(s.name)
		// The first epoch also carries the query, so packets are those that a second epoch adds. Both end before a beacon.
		run := func(aggregate string, epochs int) (bytes float64, packets table) {
			bytes = l.query(fmt.Sprintf("%s SELECT payload_bytes(), %s(v%s) FROM sensors SAMPLE PERIOD 1s FOR %d",
				unsplit+routed(s.routing), aggregate, s.arguments, epochs)).number(0)
			return bytes, l.query("SELECT sum(packets_sent), sum(packets_received) FROM motes")
		}
		_, first := run("sum", 1)
		bytes, both := run("sum", 2)
		chart.add("measured", float64(i), bytes)
		chart.publish("Table 1", float64(i), s.bytes)
		l.figure(s.name+": bytes", bytes, Bytes).paper(grouped(s.bytes))
		if s.arguments == fmArgument {
			bytes, _ = run("count", 2)
			l.figure(s.name+": bytes of a count", bytes, Bytes).paper("similar")
		}
		l.figure(s.name+": messages sent", both.number(0)-first.number(0), Plain).paper("900")
		l.figure(s.name+": messages received", both.number(1)-first.number(1), Plain).paper(grouped(s.received))
	}
}

// answered runs a strategy, and returns the mean of its answers over their truth, and its mean relative error.
func (l *lab) answered(s strategy, aggregate, settings string, epochs int) (share, miss float64) {
	call := fmt.Sprintf("%s(v%s)", aggregate, s.arguments)
	shares := l.epochs(epochs, unsplit+routed(s.routing)+settings, fmt.Sprintf("coalesce(%[1]s, 0)::float8 / truth(%[1]s)", call)).column(0)
	return shares.mean(), shares.each(func(share float64) float64 { return math.Abs(share - 1) }).mean()
}

func sketchLoss(l *lab) {
	side, epochs := sized(l, 10, 30), sized(l, 10, 100)
	rates := sized(l, []float64{0, 0.1, 0.3}, []float64{0, 0.05, 0.1, 0.2, 0.3})
	l.Setup = fmt.Sprintf("%d motes, 20 bitmaps, no retries, %d epochs a point. Answers are given as a share of the truth. "+
		"Placed at random, motes have twice the grid's range.", side*side, epochs)
	scattered := l.generate(world.Recipe{Topology: fmt.Sprint("random:", side*side), Fields: []string{upTo100}, Seed: 1})
	if scattered != nil {
		_, err := scattered.Connect(2 * math.Sqrt2 * world.GridRangeMetres / 1.5)
		l.failed(err)
	}
	for _, scene := range []struct {
		title, aggregate, setting string
		world                     *world.World
	}{
		{"count, link loss", "count", "link_loss", l.grid(side)},
		{"count, node loss", "count", "node_loss", l.grid(side)},
		{"count, random placement", "count", "link_loss", scattered},
		{"sum, link loss", "sum", "link_loss", l.grid(side)},
	} {
		l.connect(scene.world, "")
		chart := l.chart(scene.title, Axis{Label: scene.setting, Unit: Share}, Axis{Label: "mean answer over truth", Unit: Share})
		for _, rate := range rates {
			l.step(fmt.Sprintf("%s of %g", scene.title, rate))
			for _, s := range strategies {
				repeats := epochs
				if s.name == "list" { // it has no error of its own to average out, and is slow
					repeats = max(epochs/5, 1)
				}
				share, _ := l.answered(s, scene.aggregate, fmt.Sprintf(" SET %s = %g;", scene.setting, rate), repeats)
				chart.add(s.name, rate, share)
			}
		}
		for _, s := range strategies {
			l.figure(fmt.Sprintf("%s, at 10%%: %s", scene.title, s.name), chart.at(s.name, 0.1), Share).
				paper(map[string]string{"tree": "falls fast", "fractional": "as tree", "fm": "as list", "list": "falls slowly"}[s.name])
		}
	}
}

func sketchScale(l *lab) {
	const loss = " SET link_loss = 0.05;"
	epochs := sized(l, 20, 500)
	l.Setup = fmt.Sprintf("A sum on square grids at 5%% link loss, without retries. The mean relative error of %d epochs.", epochs)
	chart := l.chart("Error against size", Axis{Label: "motes", Log: true}, Axis{Label: "mean relative error", Unit: Share})
	for _, side := range sized(l, []int{8, 16}, []int{10, 20, 30, 60}) {
		l.step(fmt.Sprintf("grid:%dx%[1]d", side))
		l.connect(l.grid(side), "")
		motes := float64(side * side)
		for _, s := range strategies[1:3] {
			repeats := epochs
			if s.name == "fractional" {
				repeats = epochs / 10
			}
			_, miss := l.answered(s, "sum", loss, repeats)
			chart.add(s.name, motes, miss)
		}
		l.figure(fmt.Sprintf("%dx%[1]d: fm with 20 bitmaps", side), chart.at("fm", motes), Share).paper("13% to 14%")
		if most, ok := map[int]float64{30: 0.13, 60: 0.14}[side]; ok {
			miss := l.epochs(epochs/2, in48Bytes+routed("rings")+loss, "true_error(sum(v, method => 'fm'))").number(0)
			l.figure(fmt.Sprintf("%dx%[1]d: fm in 48 bytes, %d epochs", side, epochs/2), miss, Share).atMost(most)
		}
	}
	chart.publish("fm", 900, 0.13)
}
