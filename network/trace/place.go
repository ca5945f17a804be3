package trace

import (
	"math"

	"github.com/rootward/rootward/network/world"
)

// project turns degrees into metres east and north of the first mote, on a
// map that is true to scale at the mean latitude.
func (p *places) project(known []int) {
	const metresPerDegree = 6_371_008.8 * math.Pi / 180
	longitude, latitude, meanLatitude := p.x[known[0]], p.y[known[0]], 0.0
	for _, mote := range known {
		meanLatitude += p.y[mote] / float64(len(known))
	}
	for _, mote := range known {
		p.x[mote] = math.Round(100*math.Remainder(p.x[mote]-longitude, 360)*metresPerDegree*math.Cos(meanLatitude*math.Pi/180)) / 100
		p.y[mote] = math.Round(100*(p.y[mote]-latitude)*metresPerDegree) / 100
	}
}

// place stands the motes at their positions, or on a grid if there are none.
// A mote without one stands amid those that it has links with, or amid all.
func (l *loader) place(w *world.World, numbers []int, p *places, links []world.Link) {
	var known []int
	for mote := range p.x {
		if !math.IsNaN(p.x[mote] + p.y[mote]) {
			known = append(known, mote)
		}
	}
	if len(known) == 0 {
		w.PlaceOnGrid(int(math.Ceil(math.Sqrt(float64(len(w.IDs))))))
		if l.RangeMetres == 0 {
			l.RangeMetres = world.GridRangeMetres
		}
		return
	}
	if p.degrees {
		p.project(known)
	}
	placed := make([]bool, len(w.IDs))
	var middle centroid
	for _, mote := range known {
		n := numbers[mote]
		w.X[n], w.Y[n], placed[n] = p.x[mote], p.y[mote], true
		middle.add(w, n, 1)
	}
	around := map[int]centroid{}
	for _, link := range links {
		for _, ends := range [][2]int{{link.Sender, link.Receiver}, {link.Receiver, link.Sender}} {
			if c := around[ends[0]]; !placed[ends[0]] && placed[ends[1]] {
				c.add(w, ends[1], link.Delivery)
				around[ends[0]] = c
			}
		}
	}
	var unplaced tally
	for mote, n := range numbers {
		if placed[n] {
			continue
		}
		c, linked := around[n]
		if !linked {
			c = middle
		}
		w.X[n], w.Y[n] = math.Round(100*c.x/c.weight)/100, math.Round(100*c.y/c.weight)/100
		if !linked || w.IDs[n] != 0 { // link measurements often leave the base station, 0, without a position
			unplaced.add(func() string { return l.motes.motes[mote].text })
		}
	}
	if unplaced.count > 0 {
		l.report.warnf("%s has no position for %s, placed amid the others: %s", l.Positions, plural(unplaced.count, "mote"), &unplaced)
	}
}

type centroid struct{ x, y, weight float64 }

func (c *centroid) add(w *world.World, mote int, weight float64) {
	c.x, c.y, c.weight = c.x+weight*w.X[mote], c.y+weight*w.Y[mote], c.weight+weight
}
