package expr

import (
	"slices"
	"time"

	"github.com/rootward/rootward/types"
)

// Fold replaces parameters by their values, and computes what is then constant
// throughout the statement. It keeps now(), and leaves whatever fails to fail
// when it is evaluated. With a nil env it computes only what is immutable.
//
// If the session's zone is a fixed offset, Fold also writes that into the parts
// that depend on it, which makes them [Portable].
func Fold(e Expr, env *Env) Expr {
	return Rewrite(e, func(e Expr) Expr { return foldNode(e, env) })
}

func foldNode(e Expr, env *Env) Expr {
	switch e := e.(type) {
	case *Param:
		if env != nil && e.Index < len(env.Params) {
			return &Const{Value: env.Params[e.Index], Typ: e.Typ}
		}
	case *inZone:
		if needOf(e.arg) != needsZone {
			return e.arg
		}
	case *And:
		return foldLogic(e, false)
	case *Or:
		return foldLogic(e, true)
	}
	needs := needOf(e)
	if env == nil && needs != needsNothing {
		return e
	} else if env == nil {
		env = &Env{}
	}
	if foldable(e) {
		if v, err := e.Eval(env); err == nil {
			return &Const{Value: v, Typ: e.Type()}
		}
	}
	if needs == needsZone {
		if seconds, fixed := types.FixedOffset(env.zone()); fixed {
			return pinZone(e, seconds)
		}
	}
	return e
}

func foldable(e Expr) bool {
	switch e := e.(type) {
	case *Call:
		if e.Func.readsNow || e.Func.Volatility == Volatile || e.Func.id == 0 && e.Func.Volatility != Immutable {
			return false
		}
	case *Not, *IsNull, *Distinct, *Case, *Coalesce, *NullIf, *Extreme, *Array, *Subscript, *Slice,
		*Quantified, *Field, *Conversion, *Coercion:
	default:
		return false
	}
	return !slices.ContainsFunc(e.Children(), func(child Expr) bool {
		_, constant := child.(*Const)
		return !constant
	})
}

// foldLogic drops the constants of an AND or an OR, unless one decides it.
func foldLogic(e Expr, decisive bool) Expr {
	var kept []Expr
	for _, arg := range e.Children() {
		if k, ok := arg.(*Const); !ok || k.Value.IsNull() {
			kept = append(kept, arg)
		} else if k.Value.Bool() == decisive {
			return k
		}
	}
	switch len(kept) {
	case 0:
		return &Const{Value: types.NewBool(!decisive), Typ: types.Bool}
	case 1:
		return kept[0]
	}
	return e.WithChildren(kept)
}

// needOf returns what the node e needs, apart from its children.
func needOf(e Expr) need {
	switch e := e.(type) {
	case *Conversion:
		return e.cast.needs
	case *Call:
		if e.Func.needs != nil {
			return e.Func.needs(e.Args)
		}
	}
	return needsNothing
}

// inZone evaluates its argument at a fixed offset from UTC.
type inZone struct {
	arg           Expr
	offsetSeconds int
	zone          *time.Location
}

func pinZone(e Expr, offsetSeconds int) *inZone {
	zone := time.UTC
	if offsetSeconds != 0 {
		zone = time.FixedZone("", offsetSeconds)
	}
	return &inZone{e, offsetSeconds, zone}
}

func (e *inZone) Type() types.Type           { return e.arg.Type() }
func (e *inZone) Children() []Expr           { return []Expr{e.arg} }
func (e *inZone) WithChildren(c []Expr) Expr { return &inZone{c[0], e.offsetSeconds, e.zone} }
func (e *inZone) String() string             { return e.arg.String() }

// Eval uses the session's own zone where there is one, since that knows its name.
func (e *inZone) Eval(env *Env) (types.Value, error) {
	outer := env.Zone
	if outer == nil || types.OffsetSeconds(0, outer) != e.offsetSeconds {
		env.Zone = e.zone
	}
	v, err := e.arg.Eval(env)
	env.Zone = outer
	return v, err
}
