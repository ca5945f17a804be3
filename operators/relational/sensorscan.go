package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// SensorScan is one use of sensors or readings, before the planner has decided
// what the motes do for it.
type SensorScan struct {
	Log      bool // readings rather than sensors
	Columns  []types.Column
	Slots    []expr.Slot // one for each column
	Position int         // byte offset in the statement, for errors
	// The planner's rules set these, as in [fragment.Scan]. They read only Slots.
	Filter, From, To expr.Expr
}

// Outputs implements [Node].
func (n *SensorScan) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node]. It leaves alone the expressions that the motes evaluate.
func (n *SensorScan) Map(Mapper) Node { return n }

func (n *SensorScan) open(*Execution) (Iterator, error) {
	return nil, types.Errorf(types.InternalError, "a scan of the sensors was not planned")
}
