package qdigest

import (
	"slices"
	"sort"

	"github.com/rootward/rootward/sketch/internal/search"
)

// Compress restores the digest property: children move into their parent wherever the three
// together hold no more than ⌊n/k⌋ readings.
func (d *Digest) Compress() {
	d.flush()
	if d.k <= 0 {
		d.compressForError()
		return
	}
	limit := uint64(d.extent.Count / d.k)
	d.nodes = d.compressed(limit)
	// A parent that moved up has made room for its children, which a further pass takes.
	for pass := 0; pass < 64 && int64(len(d.nodes))/3 >= d.k; pass++ {
		d.nodes = d.compressed(limit)
	}
}

// compressForError compresses with k = log₂(σ)/epsilon. Digests that were merged in may have
// spanned less, and have spent their error on fewer levels, so it checks the result.
func (d *Digest) compressForError() {
	allowed := uint64(d.epsilon * float64(d.extent.Count))
	for limit := allowed / uint64(max(d.root().height, 1)); limit > 0; limit /= 2 {
		if nodes := d.compressed(limit); heaviestPath(nodes) <= allowed {
			d.nodes = nodes
			return
		}
	}
}

// heaviestPath returns the most readings in the buckets above any one leaf.
func heaviestPath(nodes []node) (heaviest uint64) {
	type ancestor struct{ first, weight uint64 }
	path := append(make([]ancestor, 0, 65), ancestor{})
	for _, n := range slices.Backward(nodes) {
		for path[len(path)-1].first > n.last {
			path = path[:len(path)-1]
		}
		if n.height > 0 {
			weight := path[len(path)-1].weight + n.count
			path, heaviest = append(path, ancestor{n.last - span(n.height), weight}), max(heaviest, weight)
		}
	}
	return heaviest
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
	d.nodes = d.compressed(search.Coarseness(uint64(d.extent.Count), func(limit uint64) bool {
		trial.nodes = d.compressed(limit)
		buf = trial.Append(buf[:0])
		return len(buf) <= maxBytes
	}))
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
