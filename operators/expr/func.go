package expr

import (
	"strings"

	"github.com/rootward/rootward/types"
)

// Volatility says what a function's result depends on.
type Volatility uint8

// The volatilities, as in PostgreSQL.
const (
	Immutable Volatility = iota // the arguments alone
	Stable                      // also the session and the epoch
	Volatile                    // anything
)

// need is what a computation must have beside its arguments.
type need uint8

const (
	needsNothing need = iota
	needsZone         // the session's time zone
	needsBase         // what only the base station has: the catalog, named zones, the wall clock
)

// Func is one overload of a scalar function. An operator is a Func named by its
// symbol, and a prefix operator has one argument.
type Func struct {
	Signature
	// Strict functions give NULL, without being called, if any argument is NULL.
	Strict     bool
	Volatility Volatility
	// Eval computes the result. It may keep args.
	Eval func(env *Env, args []types.Value) (types.Value, error)
	// EvalCall replaces Eval in functions that must know their arguments' types.
	EvalCall func(env *Env, call *Call, args []types.Value) (types.Value, error)

	// direct is Eval for a strict function of at most three arguments. It
	// spares the slice.
	direct func(env *Env, a, b, c types.Value) (types.Value, error)
	// id names a built-in function on the air. It is 0 for those that higher
	// layers hand down.
	id uint32
	// readsNow marks now() and its kin, which change from epoch to epoch.
	readsNow bool
	// needs tells what a call with these arguments must have. Nil means nothing.
	needs func(args []Expr) need
}

// IsOperator reports whether the signature is named by a symbol.
func (s *Signature) IsOperator() bool {
	return s.Name != "" && strings.Trim(s.Name, "+-*/<>=~!@#%^&|?") == ""
}

// Call applies a function or an operator. Args have the signature's types, and
// Typ is its result with pseudo-types resolved.
type Call struct {
	Func *Func
	Args []Expr
	Typ  types.Type
}

// Type implements [Expr].
func (c *Call) Type() types.Type { return c.Typ }

// Eval implements [Expr].
func (c *Call) Eval(env *Env) (types.Value, error) {
	if c.Func.direct == nil {
		args, err := evalAll(env, c.Args)
		if err != nil {
			return types.Null, err
		}
		return c.apply(env, args)
	}
	var args [3]types.Value
	null := false
	for i, arg := range c.Args {
		v, err := arg.Eval(env)
		if err != nil {
			return types.Null, err
		}
		args[i], null = v, null || v.IsNull()
	}
	if null {
		return types.Null, nil
	}
	return c.Func.direct(env, args[0], args[1], args[2])
}

func (c *Call) apply(env *Env, args []types.Value) (types.Value, error) {
	for _, arg := range args {
		if c.Func.Strict && arg.IsNull() {
			return types.Null, nil
		}
	}
	if c.Func.EvalCall != nil {
		return c.Func.EvalCall(env, c, args)
	}
	return c.Func.Eval(env, args)
}

// Children implements [Expr].
func (c *Call) Children() []Expr { return c.Args }

// WithChildren implements [Expr].
func (c *Call) WithChildren(children []Expr) Expr {
	return &Call{Func: c.Func, Args: children, Typ: c.Typ}
}

func (c *Call) String() string {
	switch {
	case !c.Func.IsOperator():
		return c.Func.Name + "(" + join(c.Args, ", ") + ")"
	case len(c.Args) == 1:
		return "(" + c.Func.Name + " " + c.Args[0].String() + ")"
	}
	return "(" + join(c.Args, " "+c.Func.Name+" ") + ")"
}

// applyTo applies a binary operator.
func (f *Func) applyTo(env *Env, a, b types.Value) (types.Value, error) {
	if f.direct != nil && !a.IsNull() && !b.IsNull() {
		return f.direct(env, a, b, types.Null)
	}
	if f.Strict && (a.IsNull() || b.IsNull()) {
		return types.Null, nil
	}
	return f.Eval(env, []types.Value{a, b})
}

// TableFunc is one overload of a set-returning function.
type TableFunc struct {
	Signature
	// Columns names the columns of each row. If it is empty there is one, of
	// the signature's result type and named like the function.
	Columns []types.Column
	// Rows starts the function. It accepts NULL arguments.
	Rows func(env *Env, args []types.Value) (NextRow, error)
	// WithColumns is set in place of Rows where the query must define the columns.
	WithColumns func([]DefinedColumn) *TableFunc
}

// DefinedColumn is an entry of a column definition list.
type DefinedColumn struct {
	Name     string
	Type     types.Type
	Modifier int32
}

// NextRow returns a row, which is valid until the next call, or nil at the end.
type NextRow func() (types.Row, error)

func evalAll(env *Env, list []Expr) ([]types.Value, error) {
	values := make([]types.Value, len(list))
	for i, e := range list {
		var err error
		if values[i], err = e.Eval(env); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func evalPair(env *Env, left, right Expr) (a, b types.Value, err error) {
	if a, err = left.Eval(env); err == nil {
		b, err = right.Eval(env)
	}
	return a, b, err
}

func join(list []Expr, separator string) string {
	parts := make([]string, len(list))
	for i, e := range list {
		parts[i] = e.String()
	}
	return strings.Join(parts, separator)
}
