package bind

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// aggregateCall is an aggregate of a query, and the column for its result.
type aggregateCall struct {
	aggregate.Call
	result *expr.Column
}

// facet binds lower_bound(median(x)) and its kin.
func (b *binder) facet(s *scope, c *parse.Call, facet aggregate.Facet) expr.Expr {
	b.checkPlain(c)
	if len(c.Args) == 1 && len(c.Named) == 0 {
		if inner, ok := c.Args[0].(*parse.Call); ok && isOurs(inner.Func) && inner.Over == nil {
			if f := aggregate.Lookup(inner.Func.Name); f != nil {
				return b.aggregate(s, inner, f, facet)
			}
		}
	}
	b.fail(c.Pos, types.Errorf(types.WrongObjectType, "the argument of %s must be a call of an aggregate", facet).
		WithHint("Write %s(median(x)), for example, and do any arithmetic outside it.", facet))
	return nil
}

func (b *binder) aggregate(s *scope, c *parse.Call, f *aggregate.Function, facet aggregate.Facet) expr.Expr {
	call := b.aggregateCall(s, c, f).WithFacet(facet)
	if c.Over != nil {
		return b.windowAggregate(s, c, call)
	}
	owner := b.ownerOf(s, call.Exprs())
	for _, e := range call.Exprs() {
		b.refuseNested(e, owner, fromAggregate, types.GroupingError, "aggregate function calls cannot be nested")
		b.refuseNested(e, s.level, fromWindow, types.GroupingError, "aggregate function calls cannot contain window function calls")
		b.refuseNested(e, s.level, fromSet, types.FeatureNotSupported, "aggregate function calls cannot contain set-returning function calls")
	}
	if !owner.clause.aggregates {
		b.failf(c.Pos, types.GroupingError, "aggregate functions are not allowed in %s", owner.clause.name)
	}
	b.spend(callSteps * len(owner.aggregates))
	i := slices.IndexFunc(owner.aggregates, func(a aggregateCall) bool { return a.Equal(&call) })
	if i < 0 {
		i = len(owner.aggregates)
		b.checkCount(i+1, "a query's list of aggregates")
		owner.aggregates = append(owner.aggregates, aggregateCall{call, b.newColumn(owner, fromAggregate, call.String(), call.Type)})
	}
	return b.mentionAt(owner.aggregates[i].result, reference{at: c.Pos})
}

// refuseNested fails if e uses the result of a query's calls of one kind.
func (b *binder) refuseNested(e expr.Expr, l *level, r role, code types.Code, message string) {
	if c := b.findColumn(e, func(o origin) bool { return o.level == l && o.role == r }); c != nil {
		b.failf(b.references[c].at, code, "%s", message)
	}
}

// ownerOf returns the query that computes an aggregate: the innermost whose rows it reads.
func (b *binder) ownerOf(s *scope, args []expr.Expr) *level {
	if s.outer == nil || s.outer.level == nil {
		return s.level
	}
	read := map[*level]bool{}
	for _, e := range args {
		b.walkDeep(e, func(e expr.Expr) {
			if c, ok := e.(*expr.Column); ok {
				read[b.origins[c.Slot].level] = true
			}
		})
	}
	for outer := s; outer != nil; outer = outer.outer {
		if outer.level != nil && read[outer.level] {
			return outer.level
		}
	}
	return s.level
}

func (b *binder) aggregateCall(s *scope, c *parse.Call, f *aggregate.Function) aggregate.Call {
	args := b.positional(s, c)
	order := make([]operand, len(c.OrderBy))
	for i, key := range c.OrderBy {
		order[i] = b.expr(s, key.Expr)
	}
	if c.WithinGroup {
		args = append(args, order...)
	}
	a := b.apply(b.chooseAggregate(c, f, args), args, c.Pos)
	b.checkAggregateSyntax(c, f)
	call := aggregate.Call{
		Func: f, Args: a.args, Type: a.result, Distinct: c.Distinct, Position: c.Offset(),
		Filter: b.condition(s, c.Filter, clause{name: "FILTER"}), Options: b.options(s, c),
	}
	for i, key := range c.OrderBy {
		if c.WithinGroup {
			order[i].Expr = a.args[len(a.args)-1]
		}
		sorted := b.comparable(order[i], "ordering")
		if c.Distinct && !slices.ContainsFunc(append(exprsOf(args), a.args...), func(e expr.Expr) bool { return expr.Equal(e, sorted.Expr) }) {
			b.failf(sorted.at, types.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
		}
		call.OrderBy = append(call.OrderBy, aggregate.SortKey{Expr: sorted.Expr, Descending: key.Descending, NullsFirst: key.NullsFirst})
	}
	if c.Distinct {
		for _, arg := range a.args {
			b.comparable(operand{arg, c.Pos}, "equality")
		}
	}
	return call
}

func (b *binder) chooseAggregate(c *parse.Call, f *aggregate.Function, args []operand) candidate {
	signatures := make([]*expr.Signature, len(f.Signatures))
	for i := range f.Signatures {
		signatures[i] = &f.Signatures[i]
	}
	fits := resolve(signatures, typesOf(args), nil)
	// In quantile(x, $1) the parameter is one fraction, though it could be an array.
	if len(fits) > 1 && slices.ContainsFunc(args, func(o operand) bool { return o.Type() != types.Unknown }) {
		fits = fits[:1]
	}
	return b.choose(&parse.Call{Pos: c.Pos, Func: c.Func}, args, signatures, fits)
}

func (b *binder) checkAggregateSyntax(c *parse.Call, f *aggregate.Function) {
	switch {
	case f.WithinGroup && !c.WithinGroup:
		b.failf(c.Pos, types.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", f.Name)
	case f.WithinGroup && len(c.OrderBy) != 1:
		b.failf(c.Pos, types.UndefinedFunction, "%s takes one expression in WITHIN GROUP", f.Name)
	case f.WithinGroup && c.Over != nil:
		b.failf(c.Pos, types.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s", f.Name)
	case !f.WithinGroup && c.WithinGroup:
		b.failf(c.Pos, types.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP", f.Name)
	case !f.WithinGroup && len(c.Args) == 0 && !c.Star:
		b.failf(c.Pos, types.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function", f.Name)
	}
}

// options binds the named arguments, such as method => 'qdigest'.
func (b *binder) options(s *scope, c *parse.Call) []aggregate.Option {
	var options []aggregate.Option
	for i, named := range c.Named {
		b.checkNamedOnce(c, i)
		t, ok := aggregate.OptionType(named.Name)
		if !ok {
			b.fail(named.Pos, types.Errorf(types.UndefinedFunction, `%s has no argument named "%s"`, c.Func, named.Name).
				WithHint("The named arguments are %s.", strings.Join(aggregate.OptionNames(), ", ")))
		}
		value := b.require(b.expr(s, named.Value), t, named.Name)
		options = append(options, aggregate.Option{Name: named.Name, Value: value, Position: named.Offset()})
	}
	return options
}
