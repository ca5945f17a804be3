// Package expr evaluates scalar SQL expressions, on motes and at the base
// station alike.
//
// Every column of a statement has its own [Slot] in one shared row, so an
// expression means the same wherever the planner moves it, and a correlated
// subquery simply reads its outer query's slots.
//
// It is not a public API.
package expr

import (
	"context"
	"time"

	"github.com/rootward/rootward/types"
)

// Slot is the place of a column in [Env.Row].
type Slot int

// Expr is a typed expression. It is immutable, so plans may share it.
type Expr interface {
	Type() types.Type
	Eval(env *Env) (types.Value, error)
	// Children returns the operands, and WithChildren a copy that has others.
	Children() []Expr
	WithChildren(children []Expr) Expr
	// String returns the expression as SQL, for EXPLAIN.
	String() string
}

// Env is all that an expression can see.
type Env struct {
	Context context.Context
	Row     types.Row
	Params  []types.Value
	Now     time.Time      // the epoch's time
	Zone    *time.Location // nil means UTC
	// Names resolves regclass and its kin. Motes have none.
	Names types.Names
}

// format says how values turn into text and back in this environment.
func (env *Env) format() *types.Format {
	return &types.Format{Zone: env.Zone, Names: env.Names, Now: env.Now}
}

func (env *Env) zone() *time.Location {
	if env.Zone == nil {
		return time.UTC
	}
	return env.Zone
}

// Signature is one overload of a function, operator or aggregate.
type Signature struct {
	Name     string
	Args     []types.Type // pseudo-types allowed
	Variadic bool         // the last argument may repeat
	Result   types.Type
	Comment  string
	// ArgNames, if set, lets a call name its arguments.
	ArgNames []string
	// Defaults are the values of the last arguments, which a call may leave
	// out. The binder fills them in.
	Defaults []types.Value
}
