package bind

import (
	"cmp"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// instance says what the pseudo-types of a signature stand for in one call.
// What the arguments do not settle is zero.
type instance struct{ element, array, compatible types.Type }

// instantiate reports whether the arguments agree on the pseudo-types.
func instantiate(wants, args []types.Type) (in instance, ok bool) {
	var compatible []types.Type
	for i, want := range wants {
		arg := args[i]
		isArray := arg.Elem() != 0
		switch {
		case arg == types.Unknown:
		case want == types.AnyCompatible:
			compatible = append(compatible, arg)
		case want == types.AnyCompatibleArray && isArray:
			compatible = append(compatible, arg.Elem())
		case want == types.AnyElement, want == types.AnyNonArray && !isArray:
			if in.element = cmp.Or(in.element, arg); in.element != arg {
				return in, false
			}
		case want == types.AnyArray && isArray:
			in.array, in.element = cmp.Or(in.array, arg), cmp.Or(in.element, arg.Elem())
			if in.array != arg || in.element != arg.Elem() {
				return in, false
			}
		case want.Polymorphic() && want != types.Any:
			return in, false
		}
	}
	in.compatible, ok = sharedType(compatible)
	for _, want := range wants {
		if want == types.AnyCompatibleArray && in.compatible.Array() == 0 {
			return in, false
		}
	}
	return in, ok
}

// actual returns the type for which a signature's type stands.
func (b *binder) actual(in instance, t types.Type, at parse.Pos) types.Type {
	switch t {
	case types.AnyCompatible:
		return in.compatible
	case types.AnyCompatibleArray:
		return b.arrayOf(in.compatible, at)
	case types.AnyElement, types.AnyNonArray, types.AnyArray:
		switch {
		case in.element == 0:
			b.failf(at, types.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
		case t != types.AnyArray:
			return in.element
		case in.array != 0:
			return in.array
		}
		return b.arrayOf(in.element, at)
	}
	return t
}

// application is an overload with arguments of its types, in its order, defaults included.
type application struct {
	instance
	args   []expr.Expr
	result types.Type
}

func (b *binder) apply(c candidate, args []operand, at parse.Pos) application {
	in, _ := instantiate(c.wants, typesOf(args))
	a := application{instance: in, args: make([]expr.Expr, max(len(args), len(c.signature.Args)))}
	for i, arg := range args {
		place := i
		if c.places != nil {
			place = c.places[i]
		}
		if c.wants[i] == types.Any {
			a.args[place] = b.typed(arg).Expr
		} else {
			a.args[place] = b.coerce(arg, b.actual(in, c.wants[i], at))
		}
	}
	required := len(c.signature.Args) - len(c.signature.Defaults)
	for i, arg := range a.args {
		if arg == nil {
			a.args[i] = &expr.Const{Value: c.signature.Defaults[i-required], Typ: b.actual(in, c.signature.Args[i], at)}
		}
	}
	a.result = b.actual(in, c.signature.Result, at)
	return a
}
