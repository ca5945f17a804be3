package expr

import (
	"slices"

	"github.com/rootward/rootward/types"
)

// wellTyped reports whether e is a node that can go on the air, and whether its
// children have the types that it needs. A tree of such nodes cannot panic.
func wellTyped(e Expr) bool {
	t, args := e.Type(), typesOf(e.Children())
	if t.Kind() == types.KindNull || t == types.Record || t.Elem() == types.Record {
		return false
	}
	switch e := e.(type) {
	case *Column, *Const, *Param, *inZone, *IsNull:
		return true
	case *Call:
		return accepts(e.Func, t, args...)
	case *Conversion:
		return e.cast.convert != nil
	case *Coercion:
		return t.TakesModifier() && e.Modifier >= 0
	case *And, *Or, *Not:
		return allAre(types.Bool, args)
	case *Distinct:
		return equatable(e.Op, args)
	case *NullIf:
		return equatable(e.Op, args)
	case *Case:
		mistyped := func(w When) bool { return w.Cond.Type() != types.Bool || w.Result.Type() != t }
		return len(e.Whens) > 0 && !slices.ContainsFunc(e.Whens, mistyped) && args[len(args)-1] == t
	case *Coalesce, *Extreme:
		return len(args) > 0 && allAre(t, args)
	case *Array:
		return t.Elem() != 0 && allAre(t.Elem(), args)
	case *Subscript, *Slice:
		return allAre(types.Int4, args[1:])
	case *Quantified:
		return e.Op.Eval != nil && e.Op.needs == nil && args[1].Elem() != 0 && accepts(e.Op, t, args[0], args[1].Elem())
	}
	return false
}

func accepts(f *Func, result types.Type, args ...types.Type) bool {
	t, ok := f.resultFor(args)
	return ok && t == result && f.id != 0
}

func equatable(equals *Func, args []types.Type) bool {
	if equals == nil {
		return args[0].Kind() == args[1].Kind() && args[0].Elem().Kind() == args[1].Elem().Kind()
	}
	return equals.Name == "=" && accepts(equals, types.Bool, args...)
}

func allAre(t types.Type, list []types.Type) bool {
	return !slices.ContainsFunc(list, func(other types.Type) bool { return other != t })
}

func typesOf(list []Expr) []types.Type {
	result := make([]types.Type, len(list))
	for i, e := range list {
		result[i] = e.Type()
	}
	return result
}
