package expr

import (
	"math"

	"github.com/rootward/rootward/types"
)

// Array is ARRAY[…]. Typ is the type of the array, not of its items.
type Array struct {
	Items []Expr
	Typ   types.Type
}

// Type implements [Expr].
func (e *Array) Type() types.Type { return e.Typ }

// Eval implements [Expr].
func (e *Array) Eval(env *Env) (types.Value, error) {
	items, err := evalAll(env, e.Items)
	if err != nil {
		return types.Null, err
	}
	return types.NewArray(items), new(types.Tally).Add(items...)
}

// Children implements [Expr].
func (e *Array) Children() []Expr { return e.Items }

// WithChildren implements [Expr].
func (e *Array) WithChildren(c []Expr) Expr { return &Array{Items: c, Typ: e.Typ} }

func (e *Array) String() string { return "ARRAY[" + join(e.Items, ", ") + "]" }

// Subscript is array[index], with an integer index. Outside the array it is NULL.
type Subscript struct {
	Array, Index Expr
}

// Type implements [Expr].
func (e *Subscript) Type() types.Type { return e.Array.Type().Elem() }

// Eval implements [Expr].
func (e *Subscript) Eval(env *Env) (types.Value, error) {
	array, index, err := evalPair(env, e.Array, e.Index)
	if err != nil || array.IsNull() || index.IsNull() {
		return types.Null, err
	}
	if i := index.Int() - int64(array.Lower()); 0 <= i && i < int64(len(array.Items())) {
		return array.Items()[i], nil
	}
	return types.Null, nil
}

// Children implements [Expr].
func (e *Subscript) Children() []Expr { return []Expr{e.Array, e.Index} }

// WithChildren implements [Expr].
func (e *Subscript) WithChildren(c []Expr) Expr { return &Subscript{Array: c[0], Index: c[1]} }

func (e *Subscript) String() string { return e.Array.String() + "[" + e.Index.String() + "]" }

// Slice is array[lower:upper], with integer bounds. A nil bound is the array's own.
type Slice struct {
	Array, Lower, Upper Expr
}

// Type implements [Expr].
func (e *Slice) Type() types.Type { return e.Array.Type().Elem().Array() }

// Eval implements [Expr].
func (e *Slice) Eval(env *Env) (types.Value, error) {
	args, err := evalAll(env, e.Children())
	if err != nil || args[0].IsNull() || args[1].IsNull() || args[2].IsNull() {
		return types.Null, err
	}
	items, first := args[0].Items(), int64(args[0].Lower())
	from, to := max(args[1].Int()-first, 0), min(args[2].Int()-first+1, int64(len(items)))
	if from >= to {
		return types.NewArray(nil), nil
	}
	return types.NewArray(items[from:to]), nil
}

// Children implements [Expr].
func (e *Slice) Children() []Expr {
	children := []Expr{e.Array, e.Lower, e.Upper}
	for i, bound := range []int64{math.MinInt32, math.MaxInt32} {
		if children[i+1] == nil {
			children[i+1] = &Const{Value: types.NewInt(bound), Typ: types.Int4}
		}
	}
	return children
}

// WithChildren implements [Expr].
func (e *Slice) WithChildren(c []Expr) Expr { return &Slice{Array: c[0], Lower: c[1], Upper: c[2]} }

func (e *Slice) String() string { return e.Array.String() + "[" + join(e.Children()[1:], ":") + "]" }

// Quantified is Left Op ANY (Array), or ALL. Op takes Left and one element.
type Quantified struct {
	Op          *Func
	Left, Array Expr
	All         bool
}

// Type implements [Expr].
func (e *Quantified) Type() types.Type { return types.Bool }

// Eval implements [Expr].
func (e *Quantified) Eval(env *Env) (types.Value, error) {
	left, array, err := evalPair(env, e.Left, e.Array)
	if err != nil || array.IsNull() {
		return types.Null, err
	}
	result := types.NewBool(e.All)
	for _, item := range array.Items() {
		v, err := e.Op.applyTo(env, left, item)
		switch {
		case err != nil:
			return types.Null, err
		case v.IsNull():
			result = types.Null
		case v.Bool() != e.All:
			return v, nil
		}
	}
	return result, nil
}

// Children implements [Expr].
func (e *Quantified) Children() []Expr { return []Expr{e.Left, e.Array} }

// WithChildren implements [Expr].
func (e *Quantified) WithChildren(c []Expr) Expr {
	return &Quantified{Op: e.Op, Left: c[0], Array: c[1], All: e.All}
}

func (e *Quantified) String() string {
	quantifier := " ANY ("
	if e.All {
		quantifier = " ALL ("
	}
	return "(" + e.Left.String() + " " + e.Op.Name + quantifier + e.Array.String() + "))"
}
