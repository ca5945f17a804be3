package bind

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// maxArguments is PostgreSQL's limit for one call.
const maxArguments = 100

// isOurs reports whether a name may be that of an aggregate, a facet or a meter.
// The catalog lists those that PostgreSQL lacks in the schema public.
func isOurs(name parse.Name) bool { return isSystem(name) || name.Schema == catalog.Public }

// call binds a call of any kind of function. No two kinds share a name.
func (b *binder) call(s *scope, c *parse.Call) expr.Expr {
	b.checkSchema(c.Func)
	if len(c.Args)+len(c.Named) > maxArguments {
		b.failf(c.Pos, tooManyArguments, "cannot pass more than %d arguments to a function", maxArguments)
	}
	if isOurs(c.Func) {
		if facet, ok := aggregate.LookupFacet(c.Func.Name); ok {
			return b.facet(s, c, facet)
		}
		if f := aggregate.Lookup(c.Func.Name); f != nil {
			return b.aggregate(s, c, f, aggregate.Value)
		}
		if funcs := windowFuncs()[c.Func.Name]; len(funcs) > 0 {
			return b.windowFunction(s, c, funcs)
		}
	}
	if b.returnsSet(c) {
		return b.setFunction(s, c)
	}
	return b.scalarFunction(s, c)
}

func (b *binder) scalarFunction(s *scope, c *parse.Call) expr.Expr {
	args := b.arguments(s, c)
	funcs := b.catalog.Funcs(c.Func.Schema, c.Func.Name)
	signatures := make([]*expr.Signature, len(funcs))
	for i, f := range funcs {
		signatures[i] = &f.Signature
	}
	fits := resolve(signatures, typesOf(args), argumentNames(c))
	if len(fits) == 0 {
		if e := b.lookalike(c, args); e != nil {
			b.checkPlain(c)
			return e
		}
	}
	chosen := b.choose(c, args, signatures, fits)
	b.checkPlain(c)
	a := b.apply(chosen, args, c.Pos)
	return &expr.Call{Func: funcs[chosen.index], Args: a.args, Typ: a.result}
}

// lookalike binds what is written as a function but is not one: a fact about
// the epoch, or a cast such as date(time). It returns nil for anything else.
func (b *binder) lookalike(c *parse.Call, args []operand) expr.Expr {
	for _, meter := range relational.Meters() {
		if signature := meter.Signature(); isOurs(c.Func) && signature.Name == c.Func.Name {
			forms := []*expr.Signature{&signature}
			b.choose(c, args, forms, resolve(forms, typesOf(args), nil))
			return meter
		}
	}
	if t, ok := lookupType(c.Func); ok && !t.Polymorphic() && len(args) == 1 && len(c.Named) == 0 {
		if e, ok := b.convert(args[0], t, expr.Explicit); ok {
			return e
		}
	}
	return nil
}

// arguments binds the positional arguments, then the named ones.
func (b *binder) arguments(s *scope, c *parse.Call) []operand {
	args := b.positional(s, c)
	for i, named := range c.Named {
		b.checkNamedOnce(c, i)
		args = append(args, b.expr(s, named.Value))
	}
	return args
}

func (b *binder) positional(s *scope, c *parse.Call) []operand {
	if !c.Variadic || len(c.Args) == 0 {
		return b.exprs(s, c.Args)
	}
	last := len(c.Args) - 1
	array, ok := c.Args[last].(*parse.Array)
	if !ok {
		b.failf(start(c.Args[last]), types.FeatureNotSupported, "VARIADIC is supported only before ARRAY[...]")
	}
	return b.exprs(s, slices.Concat(c.Args[:last], array.Elements))
}

func (b *binder) checkNamedOnce(c *parse.Call, i int) {
	if named := c.Named[i]; slices.Contains(argumentNames(c)[:i], named.Name) {
		b.failf(named.Pos, types.SyntaxError, `argument name "%s" used more than once`, named.Name)
	}
}

func argumentNames(c *parse.Call) []string {
	var names []string
	for _, named := range c.Named {
		names = append(names, named.Name)
	}
	return names
}

// choose returns the one overload that fits, or says why there is none.
func (b *binder) choose(c *parse.Call, args []operand, signatures []*expr.Signature, fits []candidate) candidate {
	if len(fits) == 1 {
		return fits[0]
	}
	use := describeCall(c.Func.String(), typesOf(args), argumentNames(c))
	if len(fits) > 1 {
		b.fail(c.Pos, types.Errorf(types.AmbiguousFunction, "function %s is not unique", use).
			WithHint("Several functions fit. Add a cast to choose one."))
	}
	err := types.Errorf(types.UndefinedFunction, "function %s does not exist", use)
	if len(signatures) == 0 {
		b.fail(c.Pos, b.withFunctionHint(err, c.Func.Name))
	}
	forms := make([]string, len(signatures))
	for i, signature := range signatures {
		forms[i] = describeCall(signature.Name, signature.Args, nil)
	}
	b.fail(c.Pos, err.WithHint("Its forms are %s. A cast may help.", strings.Join(forms, ", ")))
	return candidate{}
}

func describeCall(function string, args []types.Type, lastNames []string) string {
	parts := make([]string, len(args))
	for i, t := range args {
		parts[i] = t.String()
		if n := i - len(args) + len(lastNames); n >= 0 {
			parts[i] = lastNames[n] + " => " + parts[i]
		}
	}
	return function + "(" + strings.Join(parts, ", ") + ")"
}

// checkPlain refuses the syntax that only aggregates and window functions take.
func (b *binder) checkPlain(c *parse.Call) {
	var syntax string
	switch {
	case c.Star:
		syntax = c.Func.Name + "(*)"
	case c.Distinct:
		syntax = "DISTINCT"
	case c.WithinGroup:
		syntax = "WITHIN GROUP"
	case c.OrderBy != nil:
		syntax = "ORDER BY"
	case c.Filter != nil:
		syntax = "FILTER"
	case c.Over != nil:
		syntax = "OVER"
	default:
		return
	}
	b.failf(c.Pos, types.WrongObjectType, "%s specified, but %s is not an aggregate function", syntax, c.Func)
}
