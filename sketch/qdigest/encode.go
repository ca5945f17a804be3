package qdigest

import (
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
)

// Append appends the digest to dst. The encoding marks its own end, and omits the domain and k.
// Leaves go as a sorted run. Each wider bucket goes as its change in height and its distance
// from the one before, in units of its own width.
func (d *Digest) Append(dst []byte) []byte {
	d.flush()
	var leaves multiset.Set
	var counts []uint64
	for _, n := range d.nodes {
		if n.height == 0 {
			leaves.Push(keyAt(n.last), n.count)
		} else {
			counts = append(counts, n.count)
		}
	}
	w := coding.NewWriter(dst)
	if w.Delta(uint64(len(counts))); len(counts) == 0 {
		leaves.Write(&w, d.domain)
		return w.Bytes()
	}
	leaves.WriteWithin(&w, d.domain, d.extent)
	previous := node{last: position(d.extent.Min), height: d.root().height}
	for _, n := range d.nodes {
		if n.height > 0 {
			w.Gamma(coding.Zigzag(int64(n.height) - int64(previous.height)))
			w.Delta(n.last>>n.height - previous.last>>n.height)
			previous = n
		}
	}
	w.Counts(counts)
	return w.Bytes()
}

// Decode fills an empty digest from the front of src, and returns the bytes after it.
// After an error the digest is still empty.
func (d *Digest) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	read := *d
	var leaves multiset.Set
	var wide []node
	if n := r.Count(r.Delta(), 2); n == 0 {
		leaves = multiset.Read(&r, d.domain)
		read.extent = leaves.Extent()
	} else {
		read.extent.Min, read.extent.Max = leaves.ReadWithin(&r, d.domain)
		read.extent.Count = int64(leaves.Total())
		wide = read.readWide(&r, n)
	}
	if rest, err = r.Rest(); err == nil {
		read.nodes = union(leavesOf(leaves), wide)
		*d = read
	}
	return rest, err
}

// readWide reads n buckets that are wider than a key, and counts their readings in the extent.
func (d *Digest) readWide(r *coding.Reader, n int) []node {
	root := d.root()
	wide := make([]node, n)
	previous := node{last: position(d.extent.Min), height: root.height}
	for i := range wide {
		height := uint8(r.AtMost(uint64(int64(previous.height)+coding.Unzigzag(r.Gamma())), uint64(root.height)))
		index, lastIndex := previous.last>>height, position(d.extent.Max)>>height
		if height == 0 || index > lastIndex {
			r.Fail(coding.ErrCorrupt)
			return nil
		}
		index += r.AtMost(r.Delta(), lastIndex-index)
		wide[i] = node{last: index<<height | span(height), height: height}
		if i > 0 && postOrder(previous, wide[i]) >= 0 {
			r.Fail(coding.ErrCorrupt)
		}
		previous = wide[i]
	}
	for i, count := range r.Counts(nil, n) {
		wide[i].count = count
		d.extent.Count = int64(r.AtMost(uint64(d.extent.Count)+count, multiset.MaxCount))
	}
	return wide
}
