package relational

import (
	"cmp"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/types"
)

// minSlidingRows is the length of frame from which snapshots beat adding every row again.
const minSlidingRows = 32

// runningAggregate computes an aggregate over one frame after another.
//
// While a frame only grows at its end, just the new rows are added. When a long
// frame loses rows at its start, it is split in two: the head, for which there is
// a snapshot of every suffix, and the tail, which goes on growing. Each row is
// then added twice, however long the frames are.
type runningAggregate struct {
	memory Account
	frame  [3]span // that result is for
	result types.Value

	head     span
	suffixes [][]byte // suffixes[i] covers the head's rows from head.start+i on
	tail     span
	// accumulator holds the tail, or all of a frame that has exclusions.
	accumulator *aggregate.Accumulator

	// ranks takes over for the calls whose state grows with the frame, if it can.
	ranks *runningRanks
}

func (r *runningAggregate) reset() {
	r.memory.Release()
	*r = runningAggregate{memory: r.memory}
}

func (r *runningAggregate) over(p *partition, call *WindowCall) (types.Value, error) {
	frame, err := p.frame(&call.Frame)
	if err != nil {
		return types.Null, err
	}
	if r.ranks == nil && r.accumulator == nil && call.Aggregate.Slides() {
		if r.ranks, err = newRunningRanks(p, call.Aggregate, &r.memory); err != nil {
			return types.Null, err
		}
	}
	if r.ranks != nil {
		return r.ranks.over(p, frame)
	}
	if r.accumulator != nil && frame == r.frame && len(call.Aggregate.DirectArgs()) == 0 {
		return r.result, nil
	}
	if r.accumulator == nil || call.Frame.Exclude != ExcludeNoOthers || !r.reaches(frame[0]) {
		if err := r.restart(p, call, frame[0]); err != nil {
			return types.Null, err
		}
	}
	added := frame
	added[0].start = r.tail.end
	r.frame, r.tail.end = frame, max(r.tail.end, frame[0].end)
	for _, part := range added {
		for row := part.start; row < part.end; row++ {
			if err := r.add(p, row, r.accumulator); err != nil {
				return types.Null, err
			}
		}
	}
	whole, err := r.combined(call.Aggregate, frame[0].start)
	if err != nil {
		return types.Null, err
	}
	p.x.load(p.slots, p.rows[p.current])
	r.result, err = whole.Result(&p.x.env)
	return r.result, err
}

// reaches reports whether a frame is a suffix of the head, the tail, and perhaps more rows.
func (r *runningAggregate) reaches(frame span) bool {
	return frame.start >= r.head.start && frame.start <= r.tail.start && frame.end >= r.tail.end
}

// restart empties the tail, and makes the frame the head if that pays.
func (r *runningAggregate) restart(p *partition, call *WindowCall, frame span) error {
	sliding := r.accumulator != nil && r.accumulator.HasSnapshots() &&
		call.Frame.Exclude == ExcludeNoOthers && frame.len() >= minSlidingRows
	r.reset()
	r.accumulator = aggregate.NewAccumulator(call.Aggregate)
	if !sliding {
		frame.end = frame.start
	}
	r.head, r.tail = frame, span{frame.end, frame.end}
	if !sliding {
		return nil
	}
	r.suffixes = make([][]byte, frame.len())
	backwards := aggregate.NewAccumulator(call.Aggregate)
	for i := frame.len() - 1; i >= 0; i-- {
		if err := r.add(p, frame.start+i, backwards); err != nil {
			return err
		}
		r.suffixes[i] = backwards.AppendSnapshot(nil)
		if err := r.memory.Charge(cap(r.suffixes[i]) + rowOverheadBytes); err != nil {
			return err
		}
	}
	return nil
}

func (r *runningAggregate) add(p *partition, row int, accumulator *aggregate.Accumulator) error {
	p.x.load(p.slots, p.rows[row])
	return cmp.Or(p.x.step(), accumulate(accumulator, &r.memory))
}

// combined returns an accumulator for the rows from start to the end of the tail.
func (r *runningAggregate) combined(call *aggregate.Call, start int) (*aggregate.Accumulator, error) {
	if start >= r.head.end {
		return r.accumulator, nil
	}
	whole := aggregate.NewAccumulator(call)
	if err := whole.AddSnapshot(r.suffixes[start-r.head.start]); err != nil {
		return nil, err
	}
	return whole, whole.AddSnapshot(r.accumulator.AppendSnapshot(nil))
}
