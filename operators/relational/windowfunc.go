package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// WindowFunc is one overload of a function that can only be called with OVER.
type WindowFunc struct {
	expr.Signature
	// eval computes the function for the partition's current row.
	eval func(p *partition, call *WindowCall) (types.Value, error)
}

const (
	invalidArgumentForNtile    types.Code = "22014"
	invalidArgumentForNthValue types.Code = "22016"
)

// WindowFuncs returns the window functions.
func WindowFuncs() []*WindowFunc {
	var funcs []*WindowFunc
	add := func(name, comment string, eval func(*partition, *WindowCall) (types.Value, error), result types.Type, args ...types.Type) {
		funcs = append(funcs, &WindowFunc{expr.Signature{Name: name, Args: args, Result: result, Comment: comment}, eval})
	}
	add("row_number", "The row's number in its partition.", rowNumber, types.Int8)
	add("rank", "The row's rank, with gaps.", rank, types.Int8)
	add("dense_rank", "The row's rank, without gaps.", denseRank, types.Int8)
	add("percent_rank", "The row's rank, scaled to lie from 0 to 1.", percentRank, types.Float8)
	add("cume_dist", "The share of the partition's rows up to this one's last peer.", cumeDist, types.Float8)
	add("ntile", "The row's bucket, of so many that are equal in size.", ntile, types.Int4, types.Int4)
	add("first_value", "The value in the frame's first row.", firstValue, types.AnyElement, types.AnyElement)
	add("last_value", "The value in the frame's last row.", lastValue, types.AnyElement, types.AnyElement)
	add("nth_value", "The value in the frame's nth row.", nthValue, types.AnyElement, types.AnyElement, types.Int4)
	addShift := func(name, comment string, direction int) {
		add(name, comment, shifted(direction), types.AnyElement, types.AnyElement)
		add(name, comment, shifted(direction), types.AnyElement, types.AnyElement, types.Int4)
		add(name, comment, shifted(direction), types.AnyCompatible, types.AnyCompatible, types.Int4, types.AnyCompatible)
	}
	addShift("lag", "The value in an earlier row of the partition.", -1)
	addShift("lead", "The value in a later row of the partition.", 1)
	return funcs
}

func rowNumber(p *partition, _ *WindowCall) (types.Value, error) {
	return types.NewInt(int64(p.current + 1)), nil
}

func rank(p *partition, _ *WindowCall) (types.Value, error) {
	return types.NewInt(int64(p.peers().start + 1)), nil
}

func denseRank(p *partition, _ *WindowCall) (types.Value, error) {
	return types.NewInt(int64(p.group + 1)), nil
}

func percentRank(p *partition, _ *WindowCall) (types.Value, error) {
	return types.NewFloat(float64(p.peers().start) / float64(max(len(p.rows)-1, 1))), nil
}

func cumeDist(p *partition, _ *WindowCall) (types.Value, error) {
	return types.NewFloat(float64(p.peers().end) / float64(len(p.rows))), nil
}

func ntile(p *partition, call *WindowCall) (types.Value, error) {
	v, err := p.evalAt(0, call.Args[0])
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	buckets := int(v.Int())
	if buckets <= 0 {
		return types.Null, types.Errorf(invalidArgumentForNtile, "argument of ntile must be greater than zero")
	}
	// The first buckets hold one row more than the rest.
	size, larger := len(p.rows)/buckets, len(p.rows)%buckets
	if p.current < larger*(size+1) {
		return types.NewInt(int64(p.current/(size+1) + 1)), nil
	}
	return types.NewInt(int64((p.current-larger)/size + 1)), nil
}

// shifted returns lag or lead.
func shifted(direction int) func(*partition, *WindowCall) (types.Value, error) {
	return func(p *partition, call *WindowCall) (types.Value, error) {
		distance := 1
		if len(call.Args) > 1 {
			v, err := p.evalAt(p.current, call.Args[1])
			if err != nil || v.IsNull() {
				return types.Null, err
			}
			distance = int(v.Int())
		}
		if row := p.current + direction*distance; row >= 0 && row < len(p.rows) {
			return p.evalAt(row, call.Args[0])
		}
		if len(call.Args) > 2 {
			return p.evalAt(p.current, call.Args[2])
		}
		return types.Null, nil
	}
}

func firstValue(p *partition, call *WindowCall) (types.Value, error) { return frameValue(p, call, 0) }

func nthValue(p *partition, call *WindowCall) (types.Value, error) {
	n, err := p.evalAt(p.current, call.Args[1])
	if err != nil || n.IsNull() {
		return types.Null, err
	}
	if n.Int() <= 0 {
		return types.Null, types.Errorf(invalidArgumentForNthValue, "argument of nth_value must be greater than zero")
	}
	return frameValue(p, call, int(n.Int()-1))
}

// frameValue evaluates the first argument in the frame's row with the given index, from 0.
func frameValue(p *partition, call *WindowCall, index int) (types.Value, error) {
	frame, err := p.frame(&call.Frame)
	if err != nil {
		return types.Null, err
	}
	for _, part := range frame {
		if index < part.len() {
			return p.evalAt(part.start+index, call.Args[0])
		}
		index -= part.len()
	}
	return types.Null, nil
}

func lastValue(p *partition, call *WindowCall) (types.Value, error) {
	frame, err := p.frame(&call.Frame)
	if err != nil {
		return types.Null, err
	}
	for _, part := range slices.Backward(frame[:]) {
		if part.len() > 0 {
			return p.evalAt(part.end-1, call.Args[0])
		}
	}
	return types.Null, nil
}
