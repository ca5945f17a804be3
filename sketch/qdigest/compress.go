package qdigest

import (
	"math"
	"slices"
	"sort"
)

// Compress restores the digest property: children move into their parent wherever the three
// together hold no more than ⌊n/k⌋ readings.
func (d *Digest) Compress() {
	d.flush()
	if d.k <= 0 {
		return
	}
	limit := uint64(d.extent.Count / d.k)
	d.nodes = d.compressed(limit)
	// A parent that moved up has made room for its children, which a further pass takes.
	for pass := 0; pass < 64 && int64(len(d.nodes))/3 >= d.k; pass++ {
		d.nodes = d.compressed(limit)
	}
}

// MinBytes is the least size that [Digest.Fit] can always reach.
const MinBytes = 48

// Fit compresses as little as brings the encoding within maxBytes.
func (d *Digest) Fit(maxBytes int) {
	buf := d.Append(nil)
	if len(buf) <= maxBytes {
		return
	}
	trial := *d
	var best []node
	// Search the limit to within a tenth, between one that fails and one that leaves only the root.
	for fails, fits := uint64(0), uint64(d.extent.Count); fits-fails > max(fails/10, 1); {
		limit := max(uint64(math.Sqrt(float64(fails+1)*float64(fits))), fails+1)
		limit = min(limit, fits-1)
		trial.nodes = d.compressed(limit)
		if buf = trial.Append(buf[:0]); len(buf) <= maxBytes {
			fits, best = limit, trial.nodes
		} else {
			fails = limit
		}
	}
	if best == nil {
		best = d.compressed(uint64(d.extent.Count))
	}
	d.nodes = best
}

// compressed returns the nodes after one pass from the leaves to the root.
func (d *Digest) compressed(limit uint64) []node {
	if limit == 0 || len(d.nodes) == 0 {
		return d.nodes
	}
	p := pass{nodes: d.nodes, before: make([]uint64, len(d.nodes)+1), limit: limit}
	for i, n := range d.nodes {
		p.before[i+1] = p.before[i] + n.count
	}
	root := d.root()
	root.count = p.settle(root, 0, len(d.nodes))
	return slices.DeleteFunc(append(p.out, root), func(n node) bool { return n.count == 0 })
}

// pass is one bottom-up compression.
type pass struct {
	nodes  []node
	before []uint64 // the sum of the counts before each node
	limit  uint64
	out    []node // in post-order; those that moved up have a count of 0
}

// settle compresses the subtree of at, which is nodes[from:to]. It outputs the nodes that
// stay below at, and returns the count of at itself.
func (p *pass) settle(at node, from, to int) uint64 {
	if total := p.before[to] - p.before[from]; total <= p.limit || at.height == 0 {
		return total
	}
	var own uint64
	if postOrder(p.nodes[to-1], at) == 0 {
		to--
		own = p.nodes[to].count
	}
	right := node{last: at.last, height: at.height - 1}
	left := node{last: at.last - span(right.height) - 1, height: right.height}
	middle := from + sort.Search(to-from, func(i int) bool { return p.nodes[from+i].last > left.last })

	left.count = p.settle(left, from, middle)
	leftIndex := len(p.out)
	if left.count > 0 {
		p.out = append(p.out, left)
	}
	right.count = p.settle(right, middle, to)
	if family := own + left.count + right.count; family <= p.limit {
		if left.count > 0 {
			p.out[leftIndex].count = 0
		}
		return family
	}
	if right.count > 0 {
		p.out = append(p.out, right)
	}
	return own
}
