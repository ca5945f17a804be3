package bind

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// array binds ARRAY[...]. The element type is zero unless a cast gives it.
func (b *binder) array(s *scope, e *parse.Array, element types.Type) expr.Expr {
	items := b.exprs(s, e.Elements)
	for _, item := range items {
		if item.Type().Elem() != 0 {
			b.arrayOf(item.Type(), item.at)
		}
	}
	if element != 0 {
		for i, item := range items {
			items[i].Expr = b.explicit(item, element, item.at)
		}
		return &expr.Array{Items: exprsOf(items), Typ: element.Array()}
	}
	if len(items) == 0 {
		b.fail(e.Pos, types.Errorf(types.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Cast it, as in ARRAY[]::integer[]."))
	}
	unified, element := b.unify("ARRAY", items)
	return &expr.Array{Items: unified, Typ: b.arrayOf(element, e.Pos)}
}

func (b *binder) subscript(s *scope, e *parse.Subscript) expr.Expr {
	container := b.expr(s, e.Arg)
	switch t := container.Type(); {
	case t == types.JSONB && !e.Slice:
		return b.operator(symbol("->", e.Pos), container, b.expr(s, e.High))
	case t == types.Name && !e.Slice:
		return b.nameByte(s, e)
	case t.Elem() == 0:
		b.failf(container.at, types.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", t)
	}
	index := func(e parse.Expr) expr.Expr {
		if e == nil {
			return nil
		}
		return b.require(b.expr(s, e), types.Int4, "an array subscript")
	}
	if e.Slice {
		return &expr.Slice{Array: container.Expr, Lower: index(e.Low), Upper: index(e.High)}
	}
	return &expr.Subscript{Array: container.Expr, Index: index(e.High)}
}

// nameByte binds name[i], which counts from 0 and gives a "char".
func (b *binder) nameByte(s *scope, e *parse.Subscript) expr.Expr {
	one := &parse.Literal{Pos: e.Pos, Kind: parse.NumberLiteral, Text: "1"}
	from := &parse.Operator{Pos: e.Pos, Op: symbol("+", e.Pos), Left: e.High, Right: one}
	letter := &parse.Call{Pos: e.Pos, Func: symbol("substr", e.Pos), Args: []parse.Expr{e.Arg, from, one}}
	return b.explicit(b.expr(s, letter), types.Char, e.Pos)
}
