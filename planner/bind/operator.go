package bind

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

func symbol(name string, at parse.Pos) parse.Name { return parse.Name{Pos: at, Name: name} }

func (b *binder) operatorExpr(s *scope, e *parse.Operator) expr.Expr {
	if e.Left == nil {
		return b.operator(e.Op, b.expr(s, e.Right))
	}
	left := b.expr(s, e.Left)
	if !isRow(e.Left) {
		return b.operator(e.Op, left, b.expr(s, e.Right))
	}
	if sub, ok := e.Right.(*parse.Subquery); ok && sub.Kind == parse.ScalarSubquery {
		return b.compareWithSubqueryRow(s, e.Op, left, sub)
	}
	return b.compare(e.Op, left, b.expr(s, e.Right))
}

// operator applies a prefix or a binary operator.
func (b *binder) operator(op parse.Name, args ...operand) *expr.Call {
	f, c := b.resolveOperator(op, typesOf(args))
	a := b.apply(c, args, op.Pos)
	return &expr.Call{Func: f, Args: a.args, Typ: a.result}
}

func (b *binder) resolveOperator(op parse.Name, args []types.Type) (*expr.Func, candidate) {
	b.checkSchema(op)
	funcs := b.catalog.Funcs(op.Schema, op.Name)
	signatures := make([]*expr.Signature, len(funcs))
	for i, f := range funcs {
		signatures[i] = &f.Signature
	}
	fits := resolve(signatures, args, nil)
	if len(fits) == 1 {
		return funcs[fits[0].index], fits[0]
	}
	use := op.String() + " " + args[len(args)-1].String()
	if len(args) == 2 {
		use = args[0].String() + " " + use
	}
	if len(fits) > 1 {
		b.fail(op.Pos, types.Errorf(types.AmbiguousFunction, "operator is not unique: %s", use).
			WithHint("Several operators fit. Add a cast to choose one."))
	}
	b.fail(op.Pos, types.Errorf(types.UndefinedFunction, "operator does not exist: %s", use).
		WithHint("No operator of this name takes these types. A cast may help."))
	return nil, candidate{}
}

// test applies an operator that must give a boolean.
func (b *binder) test(op parse.Name, left, right operand) *expr.Call {
	call := b.operator(op, left, right)
	if call.Typ != types.Bool {
		b.failf(op.Pos, types.DatatypeMismatch, "operator %s must yield type boolean, not type %s", op, call.Typ)
	}
	return call
}

// quantified binds left op ANY (array), or ALL.
func (b *binder) quantified(op parse.Name, all bool, left, array operand) expr.Expr {
	element := types.Unknown
	if array.Type() != types.Unknown {
		if element = array.Type().Elem(); element == 0 {
			b.failf(op.Pos, types.WrongObjectType, "op ANY/ALL (array) requires array on right side")
		}
	}
	call := b.operator(op, left, operand{&expr.Const{Typ: element}, array.at})
	if call.Typ != types.Bool {
		b.failf(op.Pos, types.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean")
	}
	if wanted := call.Args[1].Type(); wanted != element {
		array.Expr = b.coerce(array, b.arrayOf(wanted, op.Pos))
	}
	return &expr.Quantified{Op: call.Func, Left: call.Args[0], Array: array.Expr, All: all}
}

// in gathers the items that read no column into one array, if they share a
// type with the left side, and compares the rest one by one.
func (b *binder) in(s *scope, e *parse.In) expr.Expr {
	op := symbol("=", e.Pos)
	if e.Not {
		op.Name = "<>"
	}
	left, items := b.expr(s, e.Arg), b.exprs(s, e.List)
	var fixed, varying []operand
	for _, item := range items {
		if b.readsRow(s.level, item.Expr) == nil {
			fixed = append(fixed, item)
		} else {
			varying = append(varying, item)
		}
	}
	var tests []expr.Expr
	element, ok := sharedType(append([]types.Type{left.Type()}, typesOf(fixed)...))
	if ok && len(fixed) > 1 && element != types.Record && element.Array() != 0 {
		array := &expr.Array{Typ: element.Array()}
		for _, item := range fixed {
			array.Items = append(array.Items, b.coerce(item, element))
		}
		tests, items = append(tests, b.quantified(op, e.Not, left, operand{array, fixed[0].at})), varying
	}
	for _, item := range items {
		tests = append(tests, b.compare(op, b.again(left), item))
	}
	return connect(e.Not, tests...)
}

func (b *binder) between(s *scope, e *parse.Between) expr.Expr {
	arg := b.expr(s, e.Arg)
	above, below := symbol(">=", e.Pos), symbol("<=", e.Pos)
	if e.Not {
		above.Name, below.Name = "<", ">"
	}
	within := func(low, high parse.Expr) expr.Expr {
		return connect(!e.Not, b.compare(above, b.again(arg), b.expr(s, low)), b.compare(below, b.again(arg), b.expr(s, high)))
	}
	if e.Symmetric {
		return connect(e.Not, within(e.Low, e.High), within(e.High, e.Low))
	}
	return within(e.Low, e.High)
}

func (b *binder) distinctFrom(s *scope, e *parse.DistinctFrom) expr.Expr {
	lefts, rights := b.pairFields(b.expr(s, e.Left), b.expr(s, e.Right), e.Pos)
	tests := make([]expr.Expr, len(lefts))
	for i, left := range lefts {
		right := rights[i]
		if isNullLiteral(left) {
			left, right = right, left
		}
		if isNullLiteral(right) && left.Type() != types.Record {
			tests[i] = &expr.IsNull{Arg: b.typed(left).Expr, Negate: !e.Not}
			continue
		}
		equal := b.test(symbol("=", e.Pos), left, right)
		tests[i] = &expr.Distinct{Left: equal.Args[0], Right: equal.Args[1], Op: equal.Func, Negate: e.Not}
	}
	return connect(e.Not, tests...)
}

func isNullLiteral(o operand) bool {
	c, ok := o.Expr.(*expr.Const)
	return ok && c.Typ == types.Unknown && c.Value.IsNull()
}
