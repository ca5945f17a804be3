// Package qdigest summarises integers in a fixed space, so that summaries can be merged and
// asked for any quantile (Shrivastava, Buragohain, Agrawal and Suri, "Medians and Beyond: New
// Aggregation Techniques for Sensor Networks").
//
// A digest counts readings in the nodes of a binary tree over the keys. With compression k
// over keys that span σ, it keeps at most 3k buckets and misplaces a rank by at most
// n·log₂(σ)/k. No universe need be declared: the root is the smallest node that covers the
// readings so far. [coding.Key] makes keys of floats, infinities and NaN included.
//
// Merging the same readings twice counts them twice.
package qdigest

import (
	"cmp"
	"math/bits"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// node is a bucket: the 2^height positions that end at last.
type node struct {
	last   uint64
	count  uint64
	height uint8
}

// position maps keys to unsigned numbers of the same order.
func position(key int64) uint64 { return uint64(key) ^ 1<<63 }

func keyAt(position uint64) int64 { return int64(position ^ 1<<63) }

// span returns one less than the width of a node of the given height.
func span(height uint8) uint64 { return 1<<height - 1 }

// postOrder sorts nodes by their right ends, and narrow ones first.
func postOrder(a, b node) int {
	if a.last != b.last {
		return cmp.Compare(a.last, b.last)
	}
	return cmp.Compare(a.height, b.height)
}

// Digest is a q-digest of int64 keys.
type Digest struct {
	domain  coding.Domain
	k       int64
	epsilon float64 // used if k is 0
	pending []int64 // readings that are not yet in nodes
	nodes   []node  // in post-order
	extent  rank.Extent
}

// New returns an empty digest with compression k. With k = 0, only [Digest.Fit] compresses it.
func New(domain coding.Domain, k int64) *Digest { return &Digest{domain: domain, k: k} }

// NewForError returns an empty digest that misplaces no rank by more than epsilon of the
// readings. Its compression is log₂(σ)/epsilon, for the σ that its readings span.
func NewForError(domain coding.Domain, epsilon float64) *Digest {
	return &Digest{domain: domain, epsilon: epsilon}
}

// batchKeys is the fewest readings of a long log that are compressed together.
const batchKeys = 1 << 17

// Add counts one reading.
func (d *Digest) Add(key int64) {
	d.pending = append(d.pending, key)
	if len(d.pending) >= max(batchKeys, len(d.nodes)) {
		d.Compress()
	}
}

func (d *Digest) flush() {
	if len(d.pending) == 0 {
		return
	}
	batch := multiset.Of(d.pending)
	d.pending = nil
	d.nodes = union(d.nodes, leavesOf(batch))
	d.extent.Merge(batch.Extent())
}

func leavesOf(s multiset.Set) []node {
	leaves := make([]node, s.Len())
	for i, key := range s.Keys {
		leaves[i] = node{last: position(key), count: s.Counts[i]}
	}
	return leaves
}

// Merge adds the buckets of other, and uses it up. It does not compress.
func (d *Digest) Merge(other *Digest) {
	other.flush()
	d.nodes = union(d.nodes, other.nodes)
	d.extent.Merge(other.extent)
}

func union(a, b []node) []node {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 {
		return a
	}
	both := make([]node, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch order := postOrder(a[0], b[0]); {
		case order < 0:
			both, a = append(both, a[0]), a[1:]
		case order > 0:
			both, b = append(both, b[0]), b[1:]
		default:
			both = append(both, node{a[0].last, a[0].count + b[0].count, a[0].height})
			a, b = a[1:], b[1:]
		}
	}
	return append(append(both, a...), b...)
}

// root returns the smallest node that covers all the readings, without its count.
func (d *Digest) root() node {
	low, high := position(d.extent.Min), position(d.extent.Max)
	height := uint8(bits.Len64(low ^ high))
	return node{last: high | span(height), height: height}
}

// Count returns the number of readings.
func (d *Digest) Count() int64 { return d.extent.Count + int64(len(d.pending)) }

// SizeBytes returns about how much memory the digest holds.
func (d *Digest) SizeBytes() int { return 8*len(d.pending) + 24*len(d.nodes) }
