package expr

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/types"
)

// Switch is CASE Arg WHEN value THEN …, for an argument that must be evaluated
// only once. Each branch's Cond is a value of the argument's type.
type Switch struct {
	Arg      Expr
	Branches Case
}

// Type implements [Expr].
func (e *Switch) Type() types.Type { return e.Branches.Typ }

// Eval implements [Expr].
func (e *Switch) Eval(env *Env) (types.Value, error) {
	arg, err := e.Arg.Eval(env)
	if err != nil {
		return types.Null, err
	}
	for _, when := range e.Branches.Whens {
		value, err := when.Cond.Eval(env)
		if err != nil {
			return types.Null, err
		}
		if !arg.IsNull() && types.Compare(arg, value) == 0 {
			return when.Result.Eval(env)
		}
	}
	return (&Case{Else: e.Branches.Else}).Eval(env)
}

// Children implements [Expr].
func (e *Switch) Children() []Expr { return slices.Insert(e.Branches.Children(), 0, e.Arg) }

// WithChildren implements [Expr].
func (e *Switch) WithChildren(c []Expr) Expr {
	return &Switch{Arg: c[0], Branches: *e.Branches.WithChildren(c[1:]).(*Case)}
}

func (e *Switch) String() string {
	return "CASE " + e.Arg.String() + strings.TrimPrefix(e.Branches.String(), "CASE")
}
