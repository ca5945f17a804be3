package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/rank"
)

// census is the first wave of a method that must know how many readings there are.
type census struct {
	readings int64
	parts    int64 // motes with readings, this one aside
	own      bool  // whether this mote has readings
}

// censusBytes is the most that a census takes.
const censusBytes = 13

func (c *census) Add(int64) { c.readings, c.own = c.readings+1, true }

func (c *census) Count() int64 { return c.readings }

func (c *census) motes() int64 {
	if c.own {
		return c.parts + 1
	}
	return c.parts
}

func (c *census) Append(dst []byte) []byte {
	w := coding.NewWriter(dst)
	w.Delta(uint64(c.motes()))
	w.Delta(uint64(c.readings - c.motes()))
	return w.Bytes()
}

func (c *census) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	c.parts = int64(r.AtMost(r.Delta(), maxReadings))
	c.readings = c.parts + int64(r.AtMost(r.Delta(), maxReadings))
	return r.Rest()
}

// Table is empty, since a driver never lets the census of any readings be the answer.
func (c *census) Table() rank.Table { return nil }

func (c *census) SizeBytes() int { return 0 }

func (c *census) merge(peer sketch) bool {
	return mergeWith(peer, func(p *census) { c.readings, c.parts = c.readings+p.readings, c.parts+p.motes() })
}

func (c *census) shrink(*summary.Context) {}
