package relational

import (
	"cmp"
	"math"
	"sort"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

const invalidFrameOffset types.Code = "22013"

// partition is the sorted rows of one window partition, with a current row.
type partition struct {
	x       *Execution
	slots   []expr.Slot
	orderBy []SortKey
	rows    []types.Row
	// groups[g] is the first row of the g-th group of peers. A last entry ends the last group.
	groups         []int
	current, group int
}

// span is the rows from start up to, but not including, end.
type span struct{ start, end int }

func (s span) len() int { return max(s.end-s.start, 0) }

func (s span) within(other span) span { return span{max(s.start, other.start), min(s.end, other.end)} }

func (p *partition) peers() span { return span{p.groups[p.group], p.groups[p.group+1]} }

// evalAt loads a row and evaluates an expression in it.
func (p *partition) evalAt(row int, e expr.Expr) (types.Value, error) {
	p.x.load(p.slots, p.rows[row])
	return e.Eval(&p.x.env)
}

// frame returns the current row's frame, which exclusions may cut into three parts.
func (p *partition) frame(f *Frame) (parts [3]span, err error) {
	var whole span
	if whole.start, err = p.bound(f.Unit, f.Start, false); err != nil {
		return parts, err
	}
	if whole.end, err = p.bound(f.Unit, f.End, true); err != nil {
		return parts, err
	}
	self, excluded := span{p.current, p.current + 1}, p.peers()
	switch f.Exclude {
	case ExcludeNoOthers:
		return [3]span{whole}, nil
	case ExcludeCurrentRow:
		excluded = self
	case ExcludeTies:
		parts[1] = whole.within(self)
	}
	parts[0], parts[2] = whole.within(span{0, excluded.start}), whole.within(span{excluded.end, len(p.rows)})
	return parts, nil
}

// bound returns the first row of the frame or, for its end, the first row after it.
func (p *partition) bound(unit FrameUnit, b FrameBound, isEnd bool) (int, error) {
	var distance int64
	switch b.Kind {
	case UnboundedPreceding:
		return 0, nil
	case UnboundedFollowing:
		return len(p.rows), nil
	case Preceding, Following:
		offset, err := p.offset(b, isEnd)
		if err != nil {
			return 0, err
		}
		if unit == FrameRange {
			return p.rangeBound(b, isEnd)
		}
		if distance = min(offset.Int(), int64(len(p.rows))); b.Kind == Preceding {
			distance = -distance
		}
	}
	if isEnd {
		distance++
	}
	if unit == FrameRows {
		return min(max(p.current+int(distance), 0), len(p.rows)), nil
	}
	return p.groups[min(max(p.group+int(distance), 0), len(p.groups)-1)], nil
}

func (p *partition) offset(b FrameBound, isEnd bool) (types.Value, error) {
	side := "starting"
	if isEnd {
		side = "ending"
	}
	offset, err := b.Offset.Eval(&p.x.env)
	switch {
	case err != nil:
		return offset, err
	case offset.IsNull():
		return offset, types.Errorf(types.NullValueNotAllowed, "frame %s offset must not be null", side)
	case isNegative(offset):
		return offset, types.Errorf(invalidFrameOffset, "frame %s offset must not be negative", side)
	}
	return offset, nil
}

func isNegative(v types.Value) bool {
	switch v.Kind() {
	case types.KindFloat:
		return v.Float() < 0 || math.IsNaN(v.Float())
	case types.KindNumeric:
		return v.Numeric().Sign() < 0
	case types.KindInterval:
		return types.Compare(v, types.NewInterval(types.Span{})) < 0
	}
	return v.Int() < 0
}

// rangeBound searches for the row at which the ORDER BY key passes the bound's edge.
func (p *partition) rangeBound(b FrameBound, isEnd bool) (int, error) {
	order := p.orderBy[0]
	edge, err := p.evalAt(p.current, b.Edge)
	overflow := err != nil && types.AsError(err).Code == types.NumericValueOutOfRange
	if err != nil && !overflow {
		return 0, err
	}
	err = nil
	row := sort.Search(len(p.rows), func(row int) bool {
		key, keyErr := p.evalAt(row, b.Key)
		err = cmp.Or(err, keyErr)
		switch {
		case overflow && key.IsNull():
			return !order.NullsFirst
		case overflow: // the edge lies beyond every value
			return b.Kind == Preceding
		case isEnd:
			return order.compare(key, edge) > 0
		}
		return order.compare(key, edge) >= 0
	})
	return row, err
}
