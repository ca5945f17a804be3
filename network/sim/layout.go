package sim

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/network/world"
)

// layout is a world's links, with the motes renumbered outward from the base
// station, which is 0. A wave then walks through memory in order.
type layout struct {
	ids     []uint32
	inWorld []int32 // the world's number for each mote
	// neighbours[offsets[i]:offsets[i+1]] can hear mote i or be heard by it, by rising id.
	offsets, neighbours []int32
	// out and back are the chances that the neighbour hears the mote, and the
	// reverse. They are nil if every link works both ways without loss.
	out, back []float32
}

func newLayout(w *world.World) *layout {
	l := &layout{ids: make([]uint32, len(w.IDs)), inWorld: outward(w), offsets: make([]int32, 1, len(w.IDs)+1)}
	numbers := make([]int32, len(w.IDs))
	for i, mote := range l.inWorld {
		numbers[mote], l.ids[i] = int32(i), w.IDs[mote]
	}
	oneWay := oneWayLinks(w)
	lossy := w.Links.Delivery != nil || len(oneWay) > 0
	l.neighbours = make([]int32, 0, len(w.Links.Receivers))
	for _, mote := range l.inWorld {
		row := w.Links.Of(int(mote))
		if lossy && len(oneWay[mote]) > 0 {
			row = slices.Concat(row, oneWay[mote])
			slices.Sort(row)
		}
		for _, other := range row {
			if other == mote {
				continue
			}
			l.neighbours = append(l.neighbours, numbers[other])
			if lossy {
				l.out, l.back = append(l.out, delivery(w, mote, other)), append(l.back, delivery(w, other, mote))
			}
		}
		l.offsets = append(l.offsets, int32(len(l.neighbours)))
	}
	return l
}

// outward orders the motes by their hops from the base station, with those that it cannot reach last.
func outward(w *world.World) []int32 {
	order := append(make([]int32, 0, len(w.IDs)), int32(w.Base))
	seen := make([]bool, len(w.IDs))
	seen[w.Base] = true
	for i := 0; i < len(order); i++ {
		for _, next := range w.Links.Of(int(order[i])) {
			if !seen[next] {
				seen[next], order = true, append(order, next)
			}
		}
	}
	for mote := range seen {
		if !seen[mote] {
			order = append(order, int32(mote))
		}
	}
	return order
}

// oneWayLinks lists, by receiver, the senders that the world gives no link back to.
func oneWayLinks(w *world.World) map[int32][]int32 {
	senders := map[int32][]int32{}
	for mote := range int32(len(w.IDs)) {
		for _, other := range w.Links.Of(int(mote)) {
			if _, found := slices.BinarySearch(w.Links.Of(int(other)), mote); !found {
				senders[other] = append(senders[other], mote)
			}
		}
	}
	return senders
}

func delivery(w *world.World, sender, receiver int32) float32 {
	i, found := slices.BinarySearch(w.Links.Of(int(sender)), receiver)
	switch {
	case !found:
		return 0
	case w.Links.Delivery == nil:
		return 1
	}
	return w.Links.Delivery[int(w.Links.Offsets[sender])+i]
}

// link finds the link from a mote to the neighbour with the given id.
func (l *layout) link(mote int32, id uint32) (int32, bool) {
	first := l.offsets[mote]
	row := l.neighbours[first:l.offsets[mote+1]]
	if len(row) <= 16 {
		for i, other := range row {
			if l.ids[other] == id {
				return first + int32(i), true
			}
		}
		return 0, false
	}
	i, found := slices.BinarySearchFunc(row, id, func(other int32, id uint32) int { return cmp.Compare(l.ids[other], id) })
	return first + int32(i), found
}
