package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// Gather yields what the motes delivered for one scan in the current epoch.
type Gather struct {
	// Scan runs on the motes. Its slots are its own, not the statement's.
	Scan fragment.Scan
	// Index is the scan's place in [Epoch.Rows].
	Index int
	Slots []expr.Slot // one for each key of the scan, and then for each call
}

// Outputs implements [Node].
func (n *Gather) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node]. It leaves the scan's expressions alone.
func (n *Gather) Map(Mapper) Node { return n }

func (n *Gather) open(x *Execution) (Iterator, error) {
	return &rowsIterator{x: x, slots: n.Slots, fetch: func() ([]types.Row, error) {
		epoch, err := x.epoch()
		if err != nil {
			return nil, err
		}
		return epoch.Rows[n.Index], nil
	}}, nil
}
