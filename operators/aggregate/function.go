// Package aggregate defines the SQL aggregates and the methods that compute them.
//
// A [Function] says which question it puts to a summary, and the method table
// says which summaries can answer it. The same calls run in the network, where
// the planner picks a method, and at the base station, where an [Accumulator]
// is always exact.
//
// It is not a public API.
package aggregate

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Function is an aggregate with all its overloads.
type Function struct {
	Name    string
	Comment string
	// Signatures are in order of preference: where an argument of unknown type
	// fits several, it takes the first.
	Signatures []expr.Signature
	Ask        summary.Ask
	// RowArgs is how many leading arguments are evaluated for each row. The
	// others are constant in an epoch.
	RowArgs int
	// WithinGroup functions need that clause. As in PostgreSQL, their
	// signatures list the direct arguments first and the sorted one last.
	WithinGroup bool
	// AlwaysExact functions ignore the size and error settings.
	AlwaysExact bool

	// own is the summary that serves this function alone, if it has one.
	own *summary.Kind
	// implied are the question's arguments if the call has no direct ones.
	implied []types.Value
	// fold computes a function that asks for the rows themselves.
	fold func(c *Call, env *expr.Env, rows []types.Row) (types.Value, error)
}

// Lookup finds an aggregate by name. It returns nil if there is none.
func Lookup(name string) *Function {
	i := slices.IndexFunc(Functions(), func(f *Function) bool { return f.Name == name })
	if i < 0 {
		return nil
	}
	return Functions()[i]
}

// overloads are a function's signatures, before they get its name.
type overloads []expr.Signature

// returns makes one overload.
func returns(result types.Type, args ...types.Type) expr.Signature {
	return expr.Signature{Args: args, Result: result}
}

// define makes a function of one per-row argument.
func define(name string, ask summary.Ask, signatures overloads, comment string) *Function {
	f := &Function{Name: name, Comment: comment, Ask: ask, RowArgs: 1, Signatures: slices.Clone(signatures)}
	for i := range f.Signatures {
		f.Signatures[i].Name, f.Signatures[i].Comment = name, comment
	}
	return f
}

// defineOwn makes a function that brings an exact summary of its own, which asks [summary.OwnAsk].
func defineOwn(name string, kind *summary.Kind, signatures overloads, comment string) *Function {
	f := define(name, summary.OwnAsk(kind.ID), signatures, comment)
	f.own = kind
	return f.alwaysExact()
}

func (f *Function) alwaysExact() *Function {
	f.AlwaysExact = true
	return f
}

func (f *Function) withinGroup() *Function {
	f.WithinGroup = true
	return f.alwaysExact()
}

func (f *Function) overPairs() *Function {
	f.RowArgs = 2
	return f.alwaysExact()
}

func (f *Function) implying(args ...types.Value) *Function {
	f.implied = args
	return f
}

func (f *Function) folding(fold func(*Call, *expr.Env, []types.Row) (types.Value, error)) *Function {
	f.fold, f.RowArgs = fold, len(f.Signatures[0].Args)
	return f.alwaysExact()
}

// resultType returns the result of the overload that arguments of exactly these types were bound to.
func (f *Function) resultType(args []expr.Expr) types.Type {
	for _, signature := range f.Signatures {
		if !slices.EqualFunc(signature.Args, args, func(t types.Type, arg expr.Expr) bool {
			return t.Polymorphic() || t == arg.Type()
		}) {
			continue
		}
		if !signature.Result.Polymorphic() {
			return signature.Result
		}
		element := args[slices.IndexFunc(signature.Args, types.Type.Polymorphic)].Type()
		if signature.Result == types.AnyArray {
			return element.Array()
		}
		return element
	}
	return types.Unknown
}

// NewCall returns a call of f with arguments that already have the types of one of its signatures.
func (f *Function) NewCall(args ...expr.Expr) Call {
	return Call{Func: f, Args: args, Type: f.resultType(args), Position: -1}
}
