package bind

import (
	"slices"
	"sync"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// window is one way of partitioning and ordering rows, with the calls that use it.
type window = relational.Window

var windowFuncs = sync.OnceValue(func() map[string][]*relational.WindowFunc {
	byName := map[string][]*relational.WindowFunc{}
	for _, f := range relational.WindowFuncs() {
		byName[f.Name] = append(byName[f.Name], f)
	}
	return byName
})

func (b *binder) windowFunction(s *scope, c *parse.Call, funcs []*relational.WindowFunc) expr.Expr {
	args := b.arguments(s, c)
	signatures := make([]*expr.Signature, len(funcs))
	for i, f := range funcs {
		signatures[i] = &f.Signature
	}
	chosen := b.choose(c, args, signatures, resolve(signatures, typesOf(args), argumentNames(c)))
	switch {
	case c.Over == nil:
		b.failf(c.Pos, types.WrongObjectType, "window function %s requires an OVER clause", c.Func)
	case c.Filter != nil:
		b.failf(c.Pos, types.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions")
	}
	a := b.apply(chosen, args, c.Pos)
	return b.addWindowCall(s, c, relational.WindowCall{Func: funcs[chosen.index], Args: a.args}, a.result)
}

func (b *binder) windowAggregate(s *scope, c *parse.Call, call aggregate.Call) expr.Expr {
	for _, arg := range call.DirectArgs() {
		if column := b.readsRow(s.level, arg); column != nil {
			b.failf(b.references[column].at, types.FeatureNotSupported, "only the first argument of %s may read a column", c.Func)
		}
	}
	return b.addWindowCall(s, c, relational.WindowCall{Aggregate: &call}, call.Type)
}

func windowArgs(call *relational.WindowCall) []expr.Expr {
	if call.Aggregate != nil {
		return call.Aggregate.Exprs()
	}
	return call.Args
}

func (b *binder) addWindowCall(s *scope, c *parse.Call, call relational.WindowCall, result types.Type) expr.Expr {
	if c.Distinct || c.OrderBy != nil {
		b.failf(c.Pos, types.FeatureNotSupported, "DISTINCT and ORDER BY are not implemented in the arguments of window functions")
	}
	for _, arg := range windowArgs(&call) {
		b.refuseNested(arg, s.level, fromWindow, types.WindowingError, "window function calls cannot be nested")
		b.refuseNested(arg, s.level, fromSet, types.FeatureNotSupported, "window function calls cannot contain set-returning function calls")
	}
	if !s.clause.windows {
		b.failf(c.Pos, types.WindowingError, "window functions are not allowed in %s", s.clause.name)
	}
	definition := b.completeWindow(s.definitions, c.Over)
	w := b.window(s, definition)
	call.Frame = b.frame(s, definition, w.OrderBy)
	b.spend(callSteps * (len(s.windows) + len(w.Calls)))
	i := slices.IndexFunc(w.Calls, func(other relational.WindowCall) bool { return sameWindowCall(&call, &other) })
	if i < 0 {
		i = len(w.Calls)
		b.checkCount(i+1, "a window's list of calls")
		call.Slot = b.newColumn(s.level, fromWindow, c.Func.Name, result).Slot
		w.Calls = append(w.Calls, call)
	}
	return b.mentionAt(&expr.Column{Slot: w.Calls[i].Slot, Typ: result, Name: c.Func.Name}, reference{at: c.Pos})
}

func sameWindowCall(a, b *relational.WindowCall) bool {
	sameBound := func(a, b relational.FrameBound) bool { return a.Kind == b.Kind && expr.Equal(a.Offset, b.Offset) }
	return a.Func == b.Func && slices.EqualFunc(a.Args, b.Args, expr.Equal) &&
		(a.Aggregate == nil || a.Aggregate.Equal(b.Aggregate)) &&
		a.Frame.Unit == b.Frame.Unit && a.Frame.Exclude == b.Frame.Exclude &&
		sameBound(a.Frame.Start, b.Frame.Start) && sameBound(a.Frame.End, b.Frame.End)
}

// defineWindows takes in the WINDOW clause.
func (b *binder) defineWindows(s *scope, definitions []*parse.Window) {
	b.checkCount(len(definitions), "WINDOW")
	for _, w := range definitions {
		if slices.ContainsFunc(s.definitions, func(other *parse.Window) bool { return other.Name == w.Name }) {
			b.failf(w.Pos, types.WindowingError, `window "%s" is already defined`, w.Name)
		}
		s.definitions = append(s.definitions, b.completeWindow(s.definitions, w))
	}
}

// completeWindow fills in what a window copies from a named one.
func (b *binder) completeWindow(definitions []*parse.Window, w *parse.Window) *parse.Window {
	if w.Base == "" {
		return w
	}
	i := slices.IndexFunc(definitions, func(d *parse.Window) bool { return d.Name == w.Base })
	if i < 0 {
		b.failf(w.Pos, types.UndefinedObject, `window "%s" does not exist`, w.Base)
	}
	base := definitions[i]
	switch {
	case w.Bare:
		return base
	case w.PartitionBy != nil:
		b.failf(w.Pos, types.WindowingError, `cannot override PARTITION BY clause of window "%s"`, w.Base)
	case w.OrderBy != nil && base.OrderBy != nil:
		b.failf(w.Pos, types.WindowingError, `cannot override ORDER BY clause of window "%s"`, w.Base)
	case base.Frame != nil:
		b.failf(w.Pos, types.WindowingError, `cannot copy window "%s" because it has a frame clause`, w.Base)
	}
	return &parse.Window{Pos: w.Pos, Name: w.Name, PartitionBy: base.PartitionBy, OrderBy: slices.Concat(base.OrderBy, w.OrderBy), Frame: w.Frame}
}

// window returns the query's window with a definition's partitioning and order.
func (b *binder) window(s *scope, definition *parse.Window) *window {
	defer s.enter(clause{name: "window definitions", aggregates: true})()
	w := &window{}
	for _, e := range definition.PartitionBy {
		w.PartitionBy = append(w.PartitionBy, b.comparable(b.expr(s, e), "equality").Expr)
	}
	for _, key := range definition.OrderBy {
		w.OrderBy = append(w.OrderBy, sortKey(key, b.comparable(b.expr(s, key.Expr), "ordering").Expr))
	}
	for _, other := range s.windows {
		if slices.EqualFunc(w.PartitionBy, other.PartitionBy, expr.Equal) && slices.EqualFunc(w.OrderBy, other.OrderBy, sameSortKey) {
			return other
		}
	}
	s.windows = append(s.windows, w)
	b.checkCount(len(s.windows), "a query's list of windows")
	return w
}

func sortKey(key parse.SortKey, e expr.Expr) relational.SortKey {
	return relational.SortKey{Expr: e, Descending: key.Descending, NullsFirst: key.NullsFirst}
}

func sameSortKey(a, b relational.SortKey) bool {
	return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst && expr.Equal(a.Expr, b.Expr)
}
