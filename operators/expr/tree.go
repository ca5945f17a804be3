package expr

import (
	"reflect"
	"slices"

	"github.com/rootward/rootward/types"
)

// Walk visits e and, wherever visit returns true, its children. A nil e is skipped.
func Walk(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	for _, child := range e.Children() {
		Walk(child, visit)
	}
}

// Contains reports whether match holds for e or for anything in it.
func Contains(e Expr, match func(Expr) bool) bool {
	found := false
	Walk(e, func(e Expr) bool {
		found = found || match(e)
		return !found
	})
	return found
}

// Rewrite rebuilds e from the leaves up, replacing each node with what change
// returns for it. A nil e stays nil.
func Rewrite(e Expr, change func(Expr) Expr) Expr {
	if e == nil {
		return nil
	}
	return change(mapChildren(e, func(child Expr) Expr { return Rewrite(child, change) }))
}

// Replace rebuilds e from the root down. Where find returns an expression
// rather than nil, that takes the place of the node and all below it.
func Replace(e Expr, find func(Expr) Expr) Expr {
	if e == nil {
		return nil
	}
	if found := find(e); found != nil {
		return found
	}
	return mapChildren(e, func(child Expr) Expr { return Replace(child, find) })
}

func mapChildren(e Expr, change func(Expr) Expr) Expr {
	children := slices.Clone(e.Children())
	if len(children) == 0 {
		return e
	}
	for i, child := range children {
		children[i] = change(child)
	}
	return e.WithChildren(children)
}

// Equal reports whether a and b are the same expression. Columns are the same
// if their slots are.
func Equal(a, b Expr) bool {
	if a == nil || b == nil {
		return a == nil && b == nil
	}
	return a.Type() == b.Type() && sameNode(a, b) && slices.EqualFunc(a.Children(), b.Children(), Equal)
}

// sameNode compares what two nodes hold beside their types and children.
func sameNode(a, b Expr) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	switch a := a.(type) {
	case *And, *Or, *Not, *Case, *Coalesce, *NullIf, *Array, *Subscript, *Slice, *Conversion:
		return true
	case *Column:
		return a.Slot == b.(*Column).Slot
	case *Const:
		return types.Identical(a.Value, b.(*Const).Value)
	case *Call:
		return a.Func == b.(*Call).Func
	case *IsNull:
		return a.Negate == b.(*IsNull).Negate
	case *Distinct:
		return a.Negate == b.(*Distinct).Negate
	case *Extreme:
		return a.Greatest == b.(*Extreme).Greatest
	case *Quantified:
		return a.Op == b.(*Quantified).Op && a.All == b.(*Quantified).All
	case *Row:
		return slices.Equal(a.Names, b.(*Row).Names)
	case *Field:
		return a.Index == b.(*Field).Index
	case *inZone:
		return a.offsetSeconds == b.(*inZone).offsetSeconds
	case *Coercion:
		return a.Modifier == b.(*Coercion).Modifier && a.Explicit == b.(*Coercion).Explicit
	}
	return reflect.DeepEqual(a, b)
}

// Slots returns the slots that e reads, in rising order and once each.
func Slots(e Expr) []Slot {
	var slots []Slot
	Walk(e, func(e Expr) bool {
		if column, ok := e.(*Column); ok {
			slots = append(slots, column.Slot)
		}
		return true
	})
	slices.Sort(slots)
	return slices.Compact(slots)
}

// Conjuncts splits a condition at its ANDs. A nil condition has none.
func Conjuncts(e Expr) []Expr {
	var parts []Expr
	Walk(e, func(e Expr) bool {
		_, isAnd := e.(*And)
		if !isAnd {
			parts = append(parts, e)
		}
		return isAnd
	})
	return parts
}

// Conjoin joins conditions with AND. It returns nil if there are none.
func Conjoin(conditions []Expr) Expr {
	switch len(conditions) {
	case 0:
		return nil
	case 1:
		return conditions[0]
	}
	return &And{Args: conditions}
}

// IsVolatile reports whether e calls a volatile function.
func IsVolatile(e Expr) bool {
	return Contains(e, func(e Expr) bool {
		call, ok := e.(*Call)
		return ok && call.Func.Volatility == Volatile
	})
}
