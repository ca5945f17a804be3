package bind

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

var (
	frameUnits = map[string]relational.FrameUnit{
		"RANGE": relational.FrameRange, "ROWS": relational.FrameRows, "GROUPS": relational.FrameGroups,
	}
	frameExclusions = map[string]relational.FrameExclusion{
		"CURRENT ROW": relational.ExcludeCurrentRow, "GROUP": relational.ExcludeGroup, "TIES": relational.ExcludeTies,
	}
	boundKinds = [...]relational.BoundKind{
		parse.UnboundedPreceding: relational.UnboundedPreceding, parse.Preceding: relational.Preceding,
		parse.CurrentRow: relational.CurrentRow,
		parse.Following:  relational.Following, parse.UnboundedFollowing: relational.UnboundedFollowing,
	}
)

func (b *binder) frame(s *scope, w *parse.Window, order []relational.SortKey) relational.Frame {
	if w.Frame == nil {
		return relational.DefaultFrame()
	}
	unit := w.Frame.Unit
	if unit == "GROUPS" && len(order) == 0 {
		b.failf(w.Pos, types.WindowingError, "GROUPS mode requires an ORDER BY clause")
	}
	bound := func(written parse.FrameBound) relational.FrameBound {
		bound := relational.FrameBound{Kind: boundKinds[written.Kind]}
		switch {
		case written.Distance == nil:
		case unit != "RANGE":
			bound.Offset = b.constant(s, written.Distance, types.Int8, unit)
		case len(order) != 1:
			b.failf(w.Pos, types.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column")
		default:
			b.rangeEdge(&bound, order[0], b.rowless(s, written.Distance, unit))
		}
		return bound
	}
	return relational.Frame{Unit: frameUnits[unit], Start: bound(w.Frame.Start), End: bound(w.Frame.End), Exclude: frameExclusions[w.Frame.Exclude]}
}

// rangeTypes returns the type of a distance between keys, and a type in which
// a key plus a distance neither overflows nor wraps around.
func rangeTypes(key types.Type) (distance, wide types.Type) {
	switch key {
	case types.Int2, types.Int4, types.Int8:
		return types.Int8, types.Numeric
	case types.Float4, types.Float8:
		return types.Float8, types.Float8
	case types.Numeric:
		return key, key
	case types.Date, types.Timestamp:
		return types.Interval, types.Timestamp
	case types.Timestamptz:
		return types.Interval, key
	case types.Time, types.Interval:
		return types.Interval, types.Interval
	}
	return 0, 0
}

func (b *binder) rangeEdge(bound *relational.FrameBound, key relational.SortKey, distance operand) {
	at := distance.at
	distanceType, wide := rangeTypes(key.Expr.Type())
	if wide == 0 || !canCoerce(distance.Type(), distanceType) {
		b.failf(at, types.FeatureNotSupported,
			"RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s and offset type %s", key.Expr.Type(), distance.Type())
	}
	op := "+"
	if (bound.Kind == relational.Preceding) != key.Descending {
		op = "-"
	}
	bound.Offset = b.coerce(distance, distanceType)
	bound.Key = b.explicit(b.again(operand{key.Expr, at}), wide, at)
	bound.Edge = b.operator(symbol(op, at), operand{bound.Key, at}, operand{bound.Offset, at})
}

// rowless binds the argument of a construct such as LIMIT, which may not read the query's rows.
func (b *binder) rowless(s *scope, e parse.Expr, construct string) operand {
	defer s.enter(clause{name: construct})()
	o := b.expr(s, e)
	if c := b.readsRow(s.level, o.Expr); c != nil {
		b.failf(b.references[c].at, types.InvalidColumnReference, "argument of %s must not contain variables", construct)
	}
	return o
}

// constant is rowless for a construct that takes one type. A missing e stays nil.
func (b *binder) constant(s *scope, e parse.Expr, t types.Type, construct string) expr.Expr {
	if e == nil {
		return nil
	}
	return b.require(b.rowless(s, e, construct), t, construct)
}
