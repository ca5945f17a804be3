package sim

import (
	"context"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// sensors is the [fragment.Source] of whichever mote is taking its step.
type sensors struct {
	world *world.World
	mote  int
	seed  uint64
	ctx   context.Context // of the wave
}

// cancelCheckRows is how many rows of a log are read between looks at the context.
const cancelCheckRows = 1 << 14

// Read cuts a log short once the wave is cancelled, since its result is then thrown away.
func (s *sensors) Read(req *fragment.Request, yield func(types.Row) bool) {
	if !req.Log {
		s.world.Read(s.mote, s.seed, req, yield)
		return
	}
	if s.ctx.Err() != nil {
		return
	}
	if s.world.Data.ReadingsPerMote(req.Now) < 64*cancelCheckRows {
		s.world.Read(s.mote, s.seed, req, yield)
		return
	}
	rows, byRow := 0, *req
	byRow.Block = nil
	s.world.Read(s.mote, s.seed, &byRow, func(row types.Row) bool {
		rows++
		return yield(row) && (rows%cancelCheckRows != 0 || s.ctx.Err() == nil)
	})
}
