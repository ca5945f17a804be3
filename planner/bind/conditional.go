package bind

import (
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// withoutSets enters a construct that evaluates its arguments only as needed,
// which a set-returning function cannot honour.
func (l *level) withoutSets(construct string) func() {
	c := l.clause
	if c.sets {
		c.sets, c.lazyConstruct = false, construct
	}
	return l.enter(c)
}

func (b *binder) caseExpr(s *scope, e *parse.Case) expr.Expr {
	defer s.withoutSets("CASE")()
	var arg operand
	if e.Arg != nil {
		arg = b.typed(b.expr(s, e.Arg))
	}
	once := expr.IsVolatile(arg.Expr)
	compared := []operand{arg}
	whens := make([]expr.When, len(e.Whens))
	results := []operand{{&expr.Const{Typ: types.Unknown}, e.Pos}} // ELSE has the first say on the type
	for i, when := range e.Whens {
		if condition := b.expr(s, when.Condition); once {
			compared = append(compared, condition)
		} else if e.Arg != nil {
			whens[i].Cond = b.test(symbol("=", when.Pos), b.again(arg), condition)
		} else {
			whens[i].Cond = b.require(condition, types.Bool, "CASE/WHEN")
		}
		results = append(results, b.expr(s, when.Result))
	}
	if e.Else != nil {
		results[0] = b.expr(s, e.Else)
	}
	unified, t := b.unify("CASE", results)
	for i := range whens {
		whens[i].Result = unified[i+1]
	}
	result := &expr.Case{Whens: whens, Typ: t}
	if e.Else != nil {
		result.Else = unified[0]
	}
	if once {
		return b.switchOn(compared, result)
	}
	return result
}

// switchOn completes a CASE whose argument, the first of the compared, may not be repeated.
func (b *binder) switchOn(compared []operand, branches *expr.Case) expr.Expr {
	values, _ := b.unify("CASE/WHEN", compared)
	b.comparable(operand{values[0], compared[0].at}, "equality")
	for i := range branches.Whens {
		branches.Whens[i].Cond = values[i+1]
	}
	return &expr.Switch{Arg: values[0], Branches: *branches}
}

func (b *binder) conditional(s *scope, e *parse.Conditional) expr.Expr {
	construct := strings.ToUpper(e.Name)
	switch e.Name {
	case "nullif":
		equal := b.test(symbol("=", e.Pos), b.expr(s, e.Args[0]), b.expr(s, e.Args[1]))
		return &expr.NullIf{Left: equal.Args[0], Right: equal.Args[1], Op: equal.Func}
	case "coalesce":
		defer s.withoutSets(construct)()
		args, t := b.unify(construct, b.exprs(s, e.Args))
		return &expr.Coalesce{Args: args, Typ: t}
	}
	args, t := b.unify(construct, b.exprs(s, e.Args))
	b.comparable(operand{args[0], e.Pos}, "ordering")
	return &expr.Extreme{Args: args, Greatest: e.Name == "greatest", Typ: t}
}
