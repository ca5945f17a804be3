package bind

import (
	"cmp"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// convert gives o a type, if the context allows it. This is where literals and
// parameters get their types.
func (b *binder) convert(o operand, to types.Type, context expr.Context) (expr.Expr, bool) {
	if o.Type() == to {
		if to == types.Record {
			o = b.typed(o)
		}
		return o.Expr, true
	}
	if o.Type() == types.Unknown {
		switch e := o.Expr.(type) {
		case *expr.Param:
			e.Typ = to
			return e, true
		case *expr.Const:
			return b.readLiteral(o.at, e.Value, to), true
		}
	}
	return expr.Cast(o.Expr, to, context)
}

func (b *binder) readLiteral(at parse.Pos, text types.Value, to types.Type) expr.Expr {
	if text.IsNull() {
		return &expr.Const{Typ: to}
	}
	element := cmp.Or(to.Elem(), to)
	if !element.NamesObject() {
		value, err := types.ParseText(to, text.Text(), nil)
		if err != nil {
			b.fail(at, types.AsError(err))
		}
		if element.Category() != types.CategoryDateTime {
			return &expr.Const{Value: value, Typ: to}
		}
	}
	// The value depends on the session's zone, clock or catalog, so each run reads it.
	e, _ := expr.Cast(&expr.Const{Value: text, Typ: types.Text}, to, expr.Explicit)
	return e
}

// coerce converts implicitly where resolution has chosen the type.
func (b *binder) coerce(o operand, to types.Type) expr.Expr {
	e, ok := b.convert(o, to, expr.Implicit)
	if !ok {
		b.failf(o.at, types.CannotCoerce, "could not convert type %s to %s", o.Type(), to)
	}
	return e
}

// typed makes text of a literal or a parameter that no context gave a type.
func (b *binder) typed(o operand) operand {
	if o.Type() == types.Unknown {
		o.Expr = b.coerce(o, types.Text)
	} else if fields, isRow := fieldsOf(o); isRow {
		for i, field := range fields {
			fields[i] = b.typed(field)
		}
		o.Expr = &expr.Row{Fields: exprsOf(fields)}
	}
	return o
}

// require converts the argument of a construct that takes one type only.
func (b *binder) require(o operand, t types.Type, construct string) expr.Expr {
	e, ok := b.convert(o, t, expr.Assignment)
	if !ok {
		b.failf(o.at, types.DatatypeMismatch, "argument of %s must be type %s, not type %s", construct, t, o.Type())
	}
	return e
}

func canCoerce(from, to types.Type) bool {
	return from == to || from == types.Unknown || expr.CanCast(from, to, expr.Implicit)
}

// commonType chooses the type in which to bring values together. If they are
// of different categories, misfit is the index of the first such, and otherwise -1.
func commonType(list []types.Type) (common types.Type, misfit int) {
	common = types.Unknown
	for i, t := range list {
		switch {
		case t == types.Unknown || t == common:
		case common == types.Unknown:
			common = t
		case t.Category() != common.Category():
			return common, i
		case !common.Preferred() && canCoerce(common, t) && !canCoerce(t, common):
			common = t
		}
	}
	if common == types.Unknown {
		common = types.Text
	}
	return common, -1
}

// sharedType returns the common type if every value converts to it.
func sharedType(list []types.Type) (types.Type, bool) {
	common, misfit := commonType(list)
	for _, t := range list {
		if !canCoerce(t, common) {
			return common, false
		}
	}
	return common, misfit < 0
}

// unify converts the operands of a construct such as CASE to their common type.
func (b *binder) unify(construct string, operands []operand) ([]expr.Expr, types.Type) {
	common, misfit := commonType(typesOf(operands))
	if misfit >= 0 {
		o := operands[misfit]
		b.failf(o.at, types.DatatypeMismatch, "%s types %s and %s cannot be matched", construct, common, o.Type())
	}
	list := make([]expr.Expr, len(operands))
	for i, o := range operands {
		list[i] = b.coerce(o, common)
	}
	return list, common
}

// comparable checks that values can be sorted, or grouped. The operator is
// "ordering" or "equality".
func (b *binder) comparable(o operand, operator string) operand {
	if o = b.typed(o); !o.Type().Ordered() {
		b.failf(o.at, types.UndefinedFunction, "could not identify an %s operator for type %s", operator, o.Type())
	}
	return o
}
