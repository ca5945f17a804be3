package expr

import (
	"strings"

	"github.com/rootward/rootward/types"
)

// When is one branch of a [Case].
type When struct {
	Cond, Result Expr
}

// Case gives the result of the first branch whose condition is true.
type Case struct {
	Whens []When
	Else  Expr // nil means NULL
	Typ   types.Type
}

// Type implements [Expr].
func (e *Case) Type() types.Type { return e.Typ }

// Eval implements [Expr].
func (e *Case) Eval(env *Env) (types.Value, error) {
	for _, when := range e.Whens {
		cond, err := when.Cond.Eval(env)
		if err != nil {
			return types.Null, err
		}
		if cond.Bool() {
			return when.Result.Eval(env)
		}
	}
	if e.Else == nil {
		return types.Null, nil
	}
	return e.Else.Eval(env)
}

// Children implements [Expr].
func (e *Case) Children() []Expr {
	children := make([]Expr, 0, 2*len(e.Whens)+1)
	for _, when := range e.Whens {
		children = append(children, when.Cond, when.Result)
	}
	if e.Else != nil {
		children = append(children, e.Else)
	}
	return children
}

// WithChildren implements [Expr].
func (e *Case) WithChildren(c []Expr) Expr {
	result := &Case{Typ: e.Typ}
	for ; len(c) >= 2; c = c[2:] {
		result.Whens = append(result.Whens, When{Cond: c[0], Result: c[1]})
	}
	if len(c) == 1 {
		result.Else = c[0]
	}
	return result
}

func (e *Case) String() string {
	words := []string{"CASE"}
	for _, when := range e.Whens {
		words = append(words, "WHEN", when.Cond.String(), "THEN", when.Result.String())
	}
	if e.Else != nil {
		words = append(words, "ELSE", e.Else.String())
	}
	return strings.Join(words, " ") + " END"
}

// Coalesce gives its first argument that is not NULL.
type Coalesce struct {
	Args []Expr
	Typ  types.Type
}

// Type implements [Expr].
func (e *Coalesce) Type() types.Type { return e.Typ }

// Eval implements [Expr].
func (e *Coalesce) Eval(env *Env) (types.Value, error) {
	for _, arg := range e.Args {
		if v, err := arg.Eval(env); err != nil || !v.IsNull() {
			return v, err
		}
	}
	return types.Null, nil
}

// Children implements [Expr].
func (e *Coalesce) Children() []Expr { return e.Args }

// WithChildren implements [Expr].
func (e *Coalesce) WithChildren(c []Expr) Expr { return &Coalesce{Args: c, Typ: e.Typ} }

func (e *Coalesce) String() string { return "COALESCE(" + join(e.Args, ", ") + ")" }

// NullIf gives Left, or NULL if that equals Right.
type NullIf struct {
	Left, Right Expr
	// Op is the = operator. It may be nil if both sides have one type.
	Op *Func
}

// Type implements [Expr].
func (e *NullIf) Type() types.Type { return e.Left.Type() }

// Eval implements [Expr].
func (e *NullIf) Eval(env *Env) (types.Value, error) {
	a, b, err := evalPair(env, e.Left, e.Right)
	if err != nil {
		return types.Null, err
	}
	if same, err := sameValue(env, e.Op, a, b); same || err != nil {
		return types.Null, err
	}
	return a, nil
}

// Children implements [Expr].
func (e *NullIf) Children() []Expr { return []Expr{e.Left, e.Right} }

// WithChildren implements [Expr].
func (e *NullIf) WithChildren(c []Expr) Expr { return &NullIf{Left: c[0], Right: c[1], Op: e.Op} }

func (e *NullIf) String() string { return "NULLIF(" + join(e.Children(), ", ") + ")" }

// Extreme is GREATEST or LEAST. It passes over NULLs.
type Extreme struct {
	Args     []Expr
	Greatest bool
	Typ      types.Type
}

// Type implements [Expr].
func (e *Extreme) Type() types.Type { return e.Typ }

// Eval implements [Expr].
func (e *Extreme) Eval(env *Env) (types.Value, error) {
	best := types.Null
	for _, arg := range e.Args {
		v, err := arg.Eval(env)
		if err != nil {
			return types.Null, err
		}
		if order := types.Compare(v, best); best.IsNull() || !v.IsNull() && order != 0 && order > 0 == e.Greatest {
			best = v
		}
	}
	return best, nil
}

// Children implements [Expr].
func (e *Extreme) Children() []Expr { return e.Args }

// WithChildren implements [Expr].
func (e *Extreme) WithChildren(c []Expr) Expr {
	return &Extreme{Args: c, Greatest: e.Greatest, Typ: e.Typ}
}

func (e *Extreme) String() string {
	if e.Greatest {
		return "GREATEST(" + join(e.Args, ", ") + ")"
	}
	return "LEAST(" + join(e.Args, ", ") + ")"
}
