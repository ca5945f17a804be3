package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/sketch/frequent"
)

// The experiments on frequent items of Manjhi, Nath and Gibbons, Tributaries and Deltas.

const (
	frequentSettings = "SET epsilon = 0.001;"
	// intelItem is a temperature in tenths of a degree, which makes some dozens of items frequent.
	intelItem = "(temperature * 10)::bigint"
)

var frequentMethods = []string{"min_max_load", "min_total_load", "hybrid", "gk"}

// loads returns the payload of the mean mote and of the busiest.
func (l *lab) loads(item, method string) (mean, most float64) {
	rows := l.query(fmt.Sprintf(`%s SELECT payload_bytes()::float8 / (SELECT count(*) FROM motes), max_payload_bytes(),
		frequent(%s, 0.01, method => '%s') FROM readings`, frequentSettings+routed("tree"), item, method))
	return rows.number(0), rows.number(1)
}

func frequentLoad(l *lab) {
	motes, history := sized(l, 20, 100), sized[int64](l, 5000, 50_000)
	l.Setup = fmt.Sprintf("Support 1%%, epsilon 0.1%%, no loss. Intel: all temperatures, in hundredths, with a range of %d m. Disjoint: random:%d, "+
		"where each mote draws %s times from items of its own. The paper does not say from how many, so that varies.", bushyRangeMetres, motes, grouped(float64(history)))
	if l.connectIntel(bushyLinks) {
		l.intelLoads()
	}
	chart := l.chart("Disjoint streams", Axis{Label: "items of each mote", Log: true}, Axis{Label: "payload bytes a mote", Unit: Bytes})
	var ratios numbers
	for _, items := range sized(l, []float64{1000, 4000}, []float64{250, 500, 1000, 2000, 4000, 8000}) {
		l.step(fmt.Sprintf("disjoint streams of %g items", items))
		l.connect(l.generate(world.Recipe{
			Topology: fmt.Sprint("random:", motes), History: history, Seed: 1, Fields: []string{fmt.Sprintf("v=uniform:1,%g", items)},
		}), "")
		for _, method := range frequentMethods[:3] {
			mean, _ := l.loads(fmt.Sprintf("nodeid * %g + v", items), method)
			chart.add(method, items, mean)
		}
		ratios = append(ratios, chart.at("min_total_load", items)/chart.at("min_max_load", items))
	}
	l.figure("disjoint: min_total_load over min_max_load, at best", ratios.min(), Times).paper("0.5×")
	l.figure("disjoint: min_total_load over min_max_load, at worst", ratios.max(), Times)
}

func (l *lab) intelLoads() {
	chart := l.chart("Intel", Axis{Label: "method", Names: frequentMethods}, Axis{Label: "payload bytes", Unit: Bytes})
	chart.Scatter = true
	l.query("SET clock = 'end'")
	mean, most := map[string]float64{}, map[string]float64{}
	for i, method := range frequentMethods {
		l.step("Intel: " + method)
		mean[method], most[method] = l.loads("(temperature * 100)::bigint", method)
		chart.add("mean mote", float64(i), mean[method])
		chart.add("busiest mote", float64(i), most[method])
	}
	l.figure("Intel: hybrid over the better gradient, mean load", mean["hybrid"]/min(mean["min_max_load"], mean["min_total_load"]), Times).paper("0.96×")
	l.figure("Intel: hybrid over the better gradient, largest load", most["hybrid"]/min(most["min_max_load"], most["min_total_load"]), Times).paper("0.7×")
	l.figure("Intel: min_total_load over min_max_load, largest load", most["min_total_load"]/most["min_max_load"], Times).paper("about 1×")
	l.figure("Intel: gk over min_total_load, mean load", mean["gk"]/mean["min_total_load"], Times).paper("far above 1×")
}

func frequentLoss(l *lab) {
	if !l.connectIntel(bushyLinks) {
		return
	}
	seeds := sized(l, 1, 10)
	l.Setup = fmt.Sprintf("The Intel lab's temperatures of the last %s, in tenths, with a range of %d m and the same loss on every link. "+
		"Support 1%%, epsilon 0.1%%, no retries, each report in one packet, %d seeds. Methods: min_total_load on a tree, multipath on rings, auto on the delta.",
		frequentWindow, bushyRangeMetres, seeds)
	loss := Axis{Label: "link_loss", Unit: Share}
	missed := l.chart("False negatives", loss, Axis{Label: "frequent items missed", Unit: Share})
	added := l.chart("False positives", loss, Axis{Label: "listed items that are not frequent", Unit: Share})
	covered := l.chart("Coverage", loss, Axis{Label: "coverage()", Unit: Share})
	for _, rate := range sized(l, []float64{0, 0.4}, []float64{0, 0.1, 0.2, 0.4, 0.6}) {
		for _, way := range [][2]string{{"tree", "min_total_load"}, {"rings", "multipath"}, {fineDelta, "auto"}} {
			l.step(fmt.Sprintf("%s at a loss of %g", way[0], rate))
			var negatives, positives, coverages numbers
			for seed := 1; seed <= seeds; seed++ {
				rows := l.query(fmt.Sprintf(`%s SET clock = 'end'; SET seed = %d; SET link_loss = %g;
					SELECT %[4]s, truth(%[4]s), coverage() FROM readings WHERE time > now() - interval '%s'`,
					frequentSettings+unsplit+routed(way[0]), seed, rate, fmt.Sprintf("frequent(%s, 0.01, method => '%s')", intelItem, way[1]), frequentWindow))
				listed, common := rows.array(0), rows.array(1)
				negatives, positives = append(negatives, shareAbsent(common, listed)), append(positives, shareAbsent(listed, common))
				coverages = append(coverages, rows.number(2))
			}
			missed.add(way[0], rate, negatives.mean())
			added.add(way[0], rate, positives.mean())
			covered.add(way[0], rate, coverages.mean())
		}
	}
	for _, rate := range []float64{0, 0.4} {
		for _, s := range missed.Series {
			l.figure(fmt.Sprintf("loss of %s: false negatives on %s", Share.format(rate), s.Name), missed.at(s.Name, rate), Share).paper("a plot")
		}
	}
	for _, s := range covered.Series {
		l.figure("loss of 40%: coverage on "+s.Name, covered.at(s.Name, 0.4), Share)
	}
}

const frequentWindow = "24 hours"

// shareAbsent returns the share of the items that others lacks.
func shareAbsent(items, others numbers) float64 {
	if len(items) == 0 {
		return 0
	}
	return items.share(func(item float64) bool { return !slices.Contains(others, item) })
}

func domination(l *lab) {
	const height = 20
	layouts := sized(l, 2, 20)
	l.Setup = fmt.Sprintf("Motes placed at random in an area 20 high, with a range of %g, the mean of %d layouts. "+
		"The baseline gives each mote any parent that is one hop nearer.", dominationRange, layouts)
	factor := Axis{Label: "domination factor"}
	byDensity, byWidth := l.chart("20 × 20", Axis{Label: "motes to a unit of area"}, factor), l.chart("One mote to a unit of area", Axis{Label: "width"}, factor)
	var gains numbers
	measure := func(chart *Chart, x, density, width float64) {
		l.step(fmt.Sprintf("density %g, width %g", density, width))
		var chosen, plain numbers
		for seed := range uint64(layouts) {
			rng := rand.New(rand.NewPCG(seed, 0))
			l.connect(l.rectangle(rng, int(density*width*height), width, height), "")
			ours, baseline := l.dominationFactors(rng)
			chosen, plain = append(chosen, ours), append(plain, baseline)
		}
		chart.add("chosen parents", x, chosen.mean())
		chart.add("any parent", x, plain.mean())
		gains = append(gains, chosen.mean()/plain.mean())
	}
	for _, density := range sized(l, []float64{0.4, 1}, []float64{0.4, 0.6, 0.8, 1, 1.2, 1.6}) {
		measure(byDensity, density, density, height)
	}
	for _, width := range sized(l, []float64{10, 20}, []float64{5, 10, 20, 40, 60, 100}) {
		measure(byWidth, width, 1, width)
	}
	l.figure("20 × 20 at density 1: chosen parents", byDensity.at("chosen parents", 1), Plain).paper("a plot")
	l.figure("20 × 20 at density 1: any parent", byDensity.at("any parent", 1), Plain).paper("lower")
	l.figure("least gain from choosing", gains.min(), Times).paper("above 1×")
	l.figure("greatest gain from choosing", gains.max(), Times)
	if l.connectIntel(measuredLinks) {
		ours, _ := l.dominationFactors(rand.New(rand.NewPCG(0, 0)))
		l.figure("the Intel lab's links", ours, Plain).paper("2.25")
	}
}

// dominationRange connects nearly all motes at the lowest density.
const dominationRange = 3.0

func (l *lab) rectangle(rng *rand.Rand, motes int, width, height float64) *world.World {
	w := &world.World{}
	for i := range motes {
		w.IDs, w.X, w.Y = append(w.IDs, uint32(i+1)), append(w.X, width*rng.Float64()), append(w.Y, height*rng.Float64())
	}
	w.Base = w.Central()
	_, err := w.Connect(dominationRange)
	l.failed(err)
	l.failed(w.Generate([]string{upTo100}, 0, nil))
	return w
}

// dominationFactors returns that of the motes' tree, and that of a tree with parents drawn from the next ring.
func (l *lab) dominationFactors(rng *rand.Rand) (chosen, plain float64) {
	rows := l.query(`SELECT m.nodeid, m.parent, array_agg(nearer.nodeid ORDER BY nearer.nodeid)
		FROM motes m JOIN links ON sender = m.nodeid JOIN motes nearer ON nearer.nodeid = receiver
		WHERE nearer.depth = m.depth - 1 GROUP BY m.nodeid, m.parent, m.depth ORDER BY m.depth DESC, m.nodeid`)
	factor := func(parentOf func(row int) int64) float64 {
		above := map[int64]int{} // each mote's height, less one
		for i, row := range rows {
			mote, parent := row[0].Int(), parentOf(i)
			if _, hasChild := above[mote]; !hasChild {
				above[mote] = 0
			}
			above[parent] = max(above[parent], above[mote]+1)
		}
		var heights []int
		for _, h := range above {
			heights = append(heights, make([]int, max(h+1-len(heights), 0))...)
			heights[h]++
		}
		if len(heights) == 0 {
			return math.NaN()
		}
		return frequent.DominationFactor(heights)
	}
	return factor(func(i int) int64 { return rows[i][1].Int() }), factor(func(i int) int64 {
		nearer := rows[i][2].Items()
		return nearer[rng.IntN(len(nearer))].Int()
	})
}
