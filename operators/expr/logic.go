package expr

import (
	"github.com/rootward/rootward/types"
)

// And is false if any argument is, else NULL if any is, else true.
type And struct {
	Args []Expr
}

// Type implements [Expr].
func (e *And) Type() types.Type { return types.Bool }

// Eval implements [Expr].
func (e *And) Eval(env *Env) (types.Value, error) { return evalUntil(env, e.Args, false) }

// Children implements [Expr].
func (e *And) Children() []Expr { return e.Args }

// WithChildren implements [Expr].
func (e *And) WithChildren(c []Expr) Expr { return &And{Args: c} }

func (e *And) String() string { return "(" + join(e.Args, " AND ") + ")" }

// Or is true if any argument is, else NULL if any is, else false.
type Or struct {
	Args []Expr
}

// Type implements [Expr].
func (e *Or) Type() types.Type { return types.Bool }

// Eval implements [Expr].
func (e *Or) Eval(env *Env) (types.Value, error) { return evalUntil(env, e.Args, true) }

// Children implements [Expr].
func (e *Or) Children() []Expr { return e.Args }

// WithChildren implements [Expr].
func (e *Or) WithChildren(c []Expr) Expr { return &Or{Args: c} }

func (e *Or) String() string { return "(" + join(e.Args, " OR ") + ")" }

// evalUntil stops at the first argument that has the decisive value.
func evalUntil(env *Env, args []Expr, decisive bool) (types.Value, error) {
	result := types.NewBool(!decisive)
	for _, arg := range args {
		v, err := arg.Eval(env)
		switch {
		case err != nil:
			return types.Null, err
		case v.IsNull():
			result = types.Null
		case v.Bool() == decisive:
			return v, nil
		}
	}
	return result, nil
}

// Not negates a boolean.
type Not struct {
	Arg Expr
}

// Type implements [Expr].
func (e *Not) Type() types.Type { return types.Bool }

// Eval implements [Expr].
func (e *Not) Eval(env *Env) (types.Value, error) {
	v, err := e.Arg.Eval(env)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	return types.NewBool(!v.Bool()), nil
}

// Children implements [Expr].
func (e *Not) Children() []Expr { return []Expr{e.Arg} }

// WithChildren implements [Expr].
func (e *Not) WithChildren(c []Expr) Expr { return &Not{Arg: c[0]} }

func (e *Not) String() string { return "(NOT " + e.Arg.String() + ")" }

// IsNull is IS NULL or, if negated, IS NOT NULL. On a record it tests every field.
type IsNull struct {
	Arg    Expr
	Negate bool
}

// Type implements [Expr].
func (e *IsNull) Type() types.Type { return types.Bool }

// Eval implements [Expr].
func (e *IsNull) Eval(env *Env) (types.Value, error) {
	v, err := e.Arg.Eval(env)
	if v.Kind() != types.KindRecord {
		return types.NewBool(v.IsNull() != e.Negate), err
	}
	for _, field := range v.Items() {
		if field.IsNull() == e.Negate {
			return types.NewBool(false), nil
		}
	}
	return types.NewBool(true), nil
}

// Children implements [Expr].
func (e *IsNull) Children() []Expr { return []Expr{e.Arg} }

// WithChildren implements [Expr].
func (e *IsNull) WithChildren(c []Expr) Expr { return &IsNull{Arg: c[0], Negate: e.Negate} }

func (e *IsNull) String() string { return "(" + e.Arg.String() + is(e.Negate) + "NULL)" }

// Distinct is IS DISTINCT FROM or, if negated, IS NOT DISTINCT FROM. With a
// constant on the right it is also IS TRUE and its kin.
type Distinct struct {
	Left, Right Expr
	Negate      bool
	// Op is the = operator. It may be nil if both sides have one type.
	Op *Func
}

// Type implements [Expr].
func (e *Distinct) Type() types.Type { return types.Bool }

// Eval implements [Expr].
func (e *Distinct) Eval(env *Env) (types.Value, error) {
	a, b, err := evalPair(env, e.Left, e.Right)
	if err != nil {
		return types.Null, err
	}
	same, err := sameValue(env, e.Op, a, b)
	return types.NewBool(same == e.Negate), err
}

// Children implements [Expr].
func (e *Distinct) Children() []Expr { return []Expr{e.Left, e.Right} }

// WithChildren implements [Expr].
func (e *Distinct) WithChildren(c []Expr) Expr {
	return &Distinct{Left: c[0], Right: c[1], Negate: e.Negate, Op: e.Op}
}

func (e *Distinct) String() string {
	return "(" + e.Left.String() + is(e.Negate) + "DISTINCT FROM " + e.Right.String() + ")"
}

// sameValue is equality under which NULL equals NULL.
func sameValue(env *Env, equals *Func, a, b types.Value) (bool, error) {
	if equals == nil || a.IsNull() || b.IsNull() {
		return types.Compare(a, b) == 0, nil
	}
	same, err := equals.applyTo(env, a, b)
	return same.Bool(), err
}

func is(negate bool) string {
	if negate {
		return " IS NOT "
	}
	return " IS "
}
