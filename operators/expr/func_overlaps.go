package expr

import "github.com/rootward/rootward/types"

// overlapsFuncs defines (start, end) OVERLAPS (start, end), where an end may be a length.
func overlapsFuncs(operators []*Func) []*Func {
	var list []*Func
	for _, plus := range operators {
		t := plus.Result
		if plus.Name != "+" || t == types.Interval || plus.Args[0] != t || plus.Args[1] != types.Interval {
			continue
		}
		for _, firstEnd := range []types.Type{t, types.Interval} {
			for _, secondEnd := range []types.Type{t, types.Interval} {
				list = append(list, overlapping(plus, signature("overlaps", types.Bool, "whether two periods share an instant", t, firstEnd, t, secondEnd)))
			}
		}
	}
	return list
}

func overlapping(plus *Func, s Signature) *Func {
	f := lax(s, func(env *Env, args []types.Value) (_ types.Value, err error) {
		var periods [2]period
		for i := range periods {
			start, end := args[2*i], args[2*i+1]
			if s.Args[2*i+1] == types.Interval {
				if end, err = plus.applyTo(env, start, end); err != nil {
					return types.Null, err
				}
			}
			if periods[i] = (period{start, end}); types.Compare(start, end) > 0 {
				periods[i] = period{end, start}
			}
		}
		return periods[0].overlaps(periods[1]), nil
	})
	if plus.needs != nil {
		f.needing(needsZone)
	}
	return f
}

// period has its bounds in order, so a single NULL is its end.
type period struct {
	start, end types.Value
}

func (p period) overlaps(q period) types.Value {
	switch order := types.Compare(p.start, q.start); {
	case order > 0:
		return q.overlaps(p)
	case q.start.IsNull() || p.end.IsNull():
		return types.Null
	case order < 0 && types.Compare(q.start, p.end) < 0:
		return types.NewBool(true)
	case q.end.IsNull():
		return types.Null
	default:
		return types.NewBool(order == 0)
	}
}
