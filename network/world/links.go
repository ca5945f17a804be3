package world

import (
	"fmt"
	"math"
	"slices"
)

const (
	// MaxMotes is the most motes in one world.
	MaxMotes = 4_000_000
	// maxLinks keeps a range that lets every mote hear every other from exhausting memory.
	maxLinks = 100_000_000
)

// Of returns the motes that can hear the given one.
func (l Links) Of(mote int) []int32 { return l.Receivers[l.Offsets[mote]:l.Offsets[mote+1]] }

// Connect lets motes within the range hear each other without loss. With a
// range of 0 it finds one that connects them all. It returns the range used.
func (w *World) Connect(rangeMetres float64) (float64, error) {
	if rangeMetres > 0 {
		return rangeMetres, w.linkWithin(rangeMetres)
	}
	box := w.bounds()
	n := float64(len(w.IDs))
	spacing := max(math.Sqrt(box.width*box.height/n), max(box.width, box.height)/n, 1e-3)
	for r := 1.25 * spacing; ; r *= 1.2 {
		if err := w.linkWithin(r); err != nil {
			return 0, err
		}
		if !slices.Contains(w.reachable(0), false) {
			return r, nil
		}
	}
}

func (w *World) linkWithin(r float64) error {
	cells := newCellIndex(w, r)
	links := Links{Offsets: make([]int32, 1, len(w.IDs)+1), Receivers: make([]int32, 0, 11*len(w.IDs))}
	for i := range w.IDs {
		first := len(links.Receivers)
		for j := range cells.near(w.X[i], w.Y[i]) {
			if dx, dy := w.X[i]-w.X[j], w.Y[i]-w.Y[j]; int(j) != i && dx*dx+dy*dy <= r*r {
				links.Receivers = append(links.Receivers, j)
			}
		}
		if len(links.Receivers) > maxLinks {
			return fmt.Errorf("a radio range of %.4g m makes more than %d links; give a smaller --range, or --links", r, maxLinks)
		}
		slices.Sort(links.Receivers[first:])
		links.Offsets = append(links.Offsets, int32(len(links.Receivers)))
	}
	w.Links = links
	return nil
}

// reachable marks the motes that a flood from the given one reaches.
func (w *World) reachable(from int) []bool {
	seen := make([]bool, len(w.IDs))
	seen[from] = true
	for queue := []int32{int32(from)}; len(queue) > 0; queue = queue[1:] {
		for _, next := range w.Links.Of(int(queue[0])) {
			if !seen[next] {
				seen[next] = true
				queue = append(queue, next)
			}
		}
	}
	return seen
}

// Link is one direction of a measured link, between motes given by number.
type Link struct {
	Sender, Receiver int
	Delivery         float64
}

// SetLinks replaces the world's links with a list that has no repeats.
func (w *World) SetLinks(list []Link) {
	slices.SortFunc(list, func(a, b Link) int {
		if a.Sender != b.Sender {
			return a.Sender - b.Sender
		}
		return a.Receiver - b.Receiver
	})
	w.Links = Links{Offsets: make([]int32, len(w.IDs)+1)}
	lossy := slices.ContainsFunc(list, func(l Link) bool { return l.Delivery < 1 })
	for _, l := range list {
		w.Links.Offsets[l.Sender+1]++
		w.Links.Receivers = append(w.Links.Receivers, int32(l.Receiver))
		if lossy {
			w.Links.Delivery = append(w.Links.Delivery, float32(l.Delivery))
		}
	}
	for i := range w.IDs {
		w.Links.Offsets[i+1] += w.Links.Offsets[i]
	}
}
