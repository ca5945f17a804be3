package bench

import (
	"fmt"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// The experiments of Yan, Yang, Wang and Han, Approximate Quantile Computation over Sensor Networks.

const (
	adaptive   = "adaptive_munro_paterson"
	munroSetup = "Zipf trees whose leaves read a mixture of two Gaussians of deviation 1, with means 5 apart. " +
		"The error is the largest over 999 quantiles. Memory is in values."
)

var (
	munroMethods = []string{adaptive, "equi_width", "equi_depth"}
	largestError = Axis{Label: "largest rank error", Unit: Share, Log: true}
)

// connectZipfTree moves the lab to a tree whose leaves have the label leaf.
func (l *lab) connectZipfTree(leaves, mostChildren int, skew float64) {
	w, err := world.Topology(fmt.Sprintf("zipf:%d,2,%d,%g", leaves, mostChildren, skew), 1)
	if l.failed(err) {
		return
	}
	leaf := world.Label{Column: types.Column{Name: "leaf", Type: types.Bool}, Values: make([]types.Value, len(w.IDs))}
	for mote := range leaf.Values {
		leaf.Values[mote] = types.NewBool(mote != w.Base && len(w.Links.Of(mote)) == 1)
	}
	l.failed(w.Generate([]string{"noise=gaussian:0,1", "hump=uniform:0,1"}, 0, []world.Label{leaf}))
	l.connect(w, "")
}

// munroRound charts each method's error in a memory, and reports whether the adaptive one is ahead.
func (l *lab) munroRound(chart *Chart, x float64, memory int) (aheadOfWidth, aheadOfDepth bool) {
	for _, method := range munroMethods {
		chart.add(method, x, l.query(fmt.Sprintf(
			"SELECT true_error(quantile(noise + 5 * hump, ARRAY[%s], method => '%s', size => %d)) FROM sensors WHERE leaf",
			listOf("%g", 1000), method, memory)).number(0))
	}
	return chart.at(adaptive, x) <= chart.at("equi_width", x), chart.at(adaptive, x) <= chart.at("equi_depth", x)
}

// standings counts the rounds in which the adaptive method was ahead of each baseline.
type standings struct{ rounds, overWidth, overDepth float64 }

func (s *standings) add(aheadOfWidth, aheadOfDepth bool) {
	s.rounds++
	if aheadOfWidth {
		s.overWidth++
	}
	if aheadOfDepth {
		s.overDepth++
	}
}

func (s *standings) report(l *lab, cases, width, depth string) {
	l.figure(cases+" where it is ahead of equi_width", s.overWidth/s.rounds, Share).paper(width)
	l.figure(cases+" where it is ahead of equi_depth", s.overDepth/s.rounds, Share).paper(depth)
}

func munroMemory(l *lab) {
	l.Setup = munroSetup
	for _, tree := range []struct {
		leaves, mostChildren int
		width, depth         string
	}{{1000, 4, "all", "competitive"}, {sized(l, 3000, 100_000), 10, "all but one", "all but one"}} {
		var s standings
		for _, skew := range []float64{0, 0.5} {
			shape := fmt.Sprintf("%s leaves, skew %g", grouped(float64(tree.leaves)), skew)
			l.connectZipfTree(tree.leaves, tree.mostChildren, skew)
			chart := l.chart(shape, Axis{Label: "memory, values", Log: true}, largestError)
			for _, memory := range sized(l, []int{64, 512}, []int{64, 128, 256, 512, 1024}) {
				l.step(fmt.Sprintf("%s, memory %d", shape, memory))
				s.add(l.munroRound(chart, float64(memory), memory))
			}
		}
		s.report(l, grouped(float64(tree.leaves))+" leaves: cases", tree.width, tree.depth)
	}
}

func munroScale(l *lab) {
	const memory = 1024
	l.Setup = munroSetup
	chart := l.chart("Memory of 1,024 values", Axis{Label: "leaves", Log: true}, largestError)
	sizes := sized(l, []int{2000, 8000}, []int{25_000, 50_000, 100_000, 200_000, 400_000})
	var s standings
	for _, leaves := range sizes {
		l.step(fmt.Sprint(leaves, " leaves"))
		l.connectZipfTree(leaves, 10, 0)
		s.add(l.munroRound(chart, float64(leaves), memory))
	}
	chart.publish(adaptive, 400_000, 0.006)
	most := float64(sizes[len(sizes)-1])
	for _, method := range munroMethods {
		l.figure(fmt.Sprintf("%s: error at %s leaves", method, grouped(most)), chart.at(method, most), Share).
			paper(map[string]string{adaptive: "0.6% at 400,000"}[method])
	}
	s.report(l, "sizes", "all", "all")
}
