package routing

import (
	"math"
	"math/bits"

	"github.com/rootward/rootward/network/packet"
)

// Branch is one mote of a routing tree.
type Branch struct {
	Parent int32 // the index of an earlier branch; the root, which comes first, is its own
	Up     packet.Quality
	heard  uint16 // the sum of the qualities of the links on which it hears
}

// Hear counts a link on which the mote hears a neighbour.
func (b *Branch) Hear(q packet.Quality) { b.heard += min(uint16(q), math.MaxUint16-b.heard) }

// Census describes the shape of a routing tree.
type Census struct {
	// Subtrees[i] counts the motes whose subtree has from 2^i to 2^(i+1)-1 motes.
	Subtrees []int
	// Heights[i] counts the motes of height i+1.
	Heights      []int
	MeanDepth    float64
	MeanDelivery float64 // of the links to parents
	MeanAudience float64 // the motes that receive one transmission
	MaxChildren  int

	branches []Branch
}

// NewCensus surveys a tree of at least one mote. It keeps branches.
func NewCensus(branches []Branch) *Census {
	c := &Census{branches: branches, MeanDelivery: 1}
	type below struct{ motes, height, children int32 }
	tree := make([]below, len(branches))
	var depths, qualities, heard int64
	for i := len(branches) - 1; i >= 0; i-- {
		mote := tree[i]
		c.Subtrees = increment(c.Subtrees, bits.Len32(uint32(mote.motes+1))-1)
		c.Heights = increment(c.Heights, int(mote.height))
		c.MaxChildren = max(c.MaxChildren, int(mote.children))
		depths += int64(mote.motes)
		heard += int64(branches[i].heard)
		if i > 0 {
			parent := &tree[branches[i].Parent]
			*parent = below{parent.motes + mote.motes + 1, max(parent.height, mote.height+1), parent.children + 1}
			qualities += int64(branches[i].Up)
		}
	}
	c.MeanDepth = float64(depths) / float64(len(branches))
	c.MeanAudience = float64(heard) / float64(int64(packet.Perfect)*int64(len(branches)))
	if len(branches) > 1 {
		c.MeanDelivery = float64(qualities) / float64(int64(packet.Perfect)*int64(len(branches)-1))
	}
	return c
}

func increment(counts []int, i int) []int {
	for len(counts) <= i {
		counts = append(counts, 0)
	}
	counts[i]++
	return counts
}

// Motes returns the number of motes in the tree.
func (c *Census) Motes() int { return len(c.branches) }

// Coverage returns the share of the motes that the tree is expected to deliver, with reports of one packet.
func (c *Census) Coverage(retries int) float64 {
	if c.MeanDelivery == 1 {
		return 1
	}
	var arrival [int(packet.Perfect) + 1]float64
	for q := range arrival {
		arrival[q] = Arrival(packet.Quality(q), retries)
	}
	reaches := make([]float64, len(c.branches))
	reaches[0] = 1
	sum := 1.0
	for i, b := range c.branches[1:] {
		reaches[i+1] = reaches[b.Parent] * arrival[b.Up]
		sum += reaches[i+1]
	}
	return sum / float64(len(reaches))
}
