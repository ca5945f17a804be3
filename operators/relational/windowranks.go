package relational

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/types"
)

// runningRanks computes a quantile or a rank over one frame after another. It
// moves only the rows that enter or leave the frame.
type runningRanks struct {
	values []types.Value // by row; NULL for one that does not count
	slider *aggregate.Slider
	frame  [3]span
}

func newRunningRanks(p *partition, call *aggregate.Call, memory *Account) (*runningRanks, error) {
	const bytesPerRow = 96 // the value in two lists, and its counter
	input, values := call.Input(), make([]types.Value, len(p.rows))
	for i, row := range p.rows {
		p.x.load(p.slots, row)
		v, err := aggregate.Contribution(input, call.Filter, &p.x.env)
		if err = cmp.Or(err, p.x.step(), memory.Charge(bytesPerRow+v.SizeBytes())); err != nil {
			return nil, err
		}
		values[i] = v
	}
	return &runningRanks{values: values, slider: aggregate.NewSlider(call, slices.DeleteFunc(slices.Clone(values), types.Value.IsNull))}, nil
}

func (r *runningRanks) over(p *partition, frame [3]span) (types.Value, error) {
	for i, next := range frame {
		last := r.frame[i]
		if next.len() == 0 {
			next = span{last.end, last.end} // which spares a walk to wherever an empty part stands
		}
		if err := cmp.Or(r.move(p, last.end, next.end), r.move(p, next.start, last.start)); err != nil {
			return types.Null, err
		}
		r.frame[i] = next
	}
	p.x.load(p.slots, p.rows[p.current])
	return r.slider.Result(&p.x.env)
}

// move adds the rows from start up to end, or takes them away if end is the smaller.
func (r *runningRanks) move(p *partition, start, end int) error {
	n := int64(cmp.Compare(end, start))
	for _, v := range r.values[min(start, end):max(start, end)] {
		if !v.IsNull() {
			r.slider.Move(v, n)
		}
		if err := p.x.step(); err != nil {
			return err
		}
	}
	return nil
}
