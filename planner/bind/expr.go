package bind

import (
	"math"
	"strconv"
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

func (b *binder) expr(s *scope, e parse.Expr) operand {
	at := start(e)
	b.countNode(at)
	return operand{b.dispatch(s, e), at}
}

func (b *binder) exprs(s *scope, list []parse.Expr) []operand {
	operands := make([]operand, len(list))
	for i, e := range list {
		operands[i] = b.expr(s, e)
	}
	return operands
}

func (b *binder) dispatch(s *scope, e parse.Expr) expr.Expr {
	switch e := e.(type) {
	case *parse.Literal:
		return b.literal(e)
	case *parse.Param:
		return b.param(e)
	case *parse.ColumnRef:
		return b.columnRef(s, e)
	case *parse.Cast:
		return b.cast(s, e)
	case *parse.Collate:
		return b.collate(s, e)
	case *parse.Operator:
		return b.operatorExpr(s, e)
	case *parse.Quantified:
		return b.quantified(e.Op, e.All, b.expr(s, e.Left), b.expr(s, e.Array))
	case *parse.In:
		return b.in(s, e)
	case *parse.Between:
		return b.between(s, e)
	case *parse.DistinctFrom:
		return b.distinctFrom(s, e)
	case *parse.Logic:
		return b.logic(s, e)
	case *parse.Is:
		return b.is(s, e)
	case *parse.Case:
		return b.caseExpr(s, e)
	case *parse.Conditional:
		return b.conditional(s, e)
	case *parse.Array:
		return b.array(s, e, 0)
	case *parse.Row:
		return b.row(s, e)
	case *parse.Subscript:
		return b.subscript(s, e)
	case *parse.Field:
		return b.field(s, e)
	case *parse.Keyword:
		return b.keyword(s, e)
	case *parse.Call:
		return b.call(s, e)
	case *parse.GroupingTest:
		return b.groupingTest(s, e)
	case *parse.Subquery:
		return b.subquery(s, e)
	}
	b.failf(parse.Pos(e.Offset()), types.InternalError, "unexpected expression %T", e)
	return nil
}

// start returns where an expression's text begins, which for an operator is
// at its left operand.
func start(e parse.Expr) parse.Pos {
	var first parse.Expr
	switch e := e.(type) {
	case *parse.Cast:
		if e.Pos < 0 { // as in DATE '2004-03-01'
			return start(e.Arg)
		}
		first = e.Arg
	case *parse.Collate:
		first = e.Arg
	case *parse.Operator:
		first = e.Left
	case *parse.Quantified:
		first = e.Left
	case *parse.In:
		first = e.Arg
	case *parse.Between:
		first = e.Arg
	case *parse.DistinctFrom:
		first = e.Left
	case *parse.Logic:
		first = e.Args[0]
	case *parse.Is:
		first = e.Arg
	case *parse.Subquery:
		first = e.Left
	}
	at := parse.Pos(e.Offset())
	if first != nil {
		at = min(at, start(first))
	}
	return at
}

func (b *binder) literal(l *parse.Literal) expr.Expr {
	switch l.Kind {
	case parse.BoolLiteral:
		return boolean(l.Text == "true")
	case parse.StringLiteral:
		return &expr.Const{Value: types.NewText(l.Text), Typ: types.Unknown}
	case parse.NumberLiteral:
		n, err := strconv.ParseInt(l.Text, 10, 64)
		switch {
		case err != nil:
			return b.readLiteral(l.Pos, types.NewText(l.Text), types.Numeric)
		case math.MinInt32 <= n && n <= math.MaxInt32:
			return &expr.Const{Value: types.NewInt(n), Typ: types.Int4}
		}
		return &expr.Const{Value: types.NewInt(n), Typ: types.Int8}
	default:
		return &expr.Const{Typ: types.Unknown}
	}
}

func boolean(v bool) expr.Expr { return &expr.Const{Value: types.NewBool(v), Typ: types.Bool} }

// condition binds the boolean of a clause, if there is one.
func (b *binder) condition(s *scope, e parse.Expr, c clause) expr.Expr {
	if e == nil {
		return nil
	}
	defer s.enter(c)()
	return b.require(b.expr(s, e), types.Bool, c.name)
}

func (b *binder) logic(s *scope, e *parse.Logic) expr.Expr {
	args := make([]expr.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = b.require(b.expr(s, arg), types.Bool, e.Op)
	}
	if e.Op == "NOT" {
		return &expr.Not{Arg: args[0]}
	}
	return connect(e.Op == "AND", args...)
}

// connect joins conditions with AND if all must hold, and otherwise with OR.
func connect(all bool, conditions ...expr.Expr) expr.Expr {
	switch {
	case len(conditions) == 0:
		return boolean(all)
	case len(conditions) == 1:
		return conditions[0]
	case all:
		return &expr.And{Args: conditions}
	}
	return &expr.Or{Args: conditions}
}

func (b *binder) is(s *scope, e *parse.Is) expr.Expr {
	arg := b.expr(s, e.Arg)
	if e.What == "NULL" {
		if _, isParam := arg.Expr.(*expr.Param); !isParam {
			arg = b.typed(arg)
		}
		return &expr.IsNull{Arg: arg.Expr, Negate: e.Not}
	}
	construct := "IS " + e.What
	if e.Not {
		construct = "IS NOT " + e.What
	}
	truth := b.require(arg, types.Bool, construct)
	if e.What == "UNKNOWN" {
		return &expr.IsNull{Arg: truth, Negate: e.Not}
	}
	return &expr.Distinct{Left: truth, Right: boolean(e.What == "TRUE"), Negate: !e.Not}
}

// keyword binds current_date, current_user and their kin to functions.
func (b *binder) keyword(s *scope, k *parse.Keyword) expr.Expr {
	call := func(name string) *parse.Call { return &parse.Call{Pos: k.Pos, Func: symbol(name, k.Pos)} }
	now := func(t types.Type) expr.Expr {
		to := parse.TypeName{Name: symbol(t.Name(), k.Pos)}
		if k.Precision >= 0 {
			to.Modifiers = []int{k.Precision}
		}
		return b.cast(s, &parse.Cast{Pos: k.Pos, Arg: call("now"), To: to})
	}
	switch k.Name {
	case "current_timestamp":
		return now(types.Timestamptz)
	case "localtimestamp":
		return now(types.Timestamp)
	case "current_date":
		return now(types.Date)
	case "localtime":
		return now(types.Time)
	case "current_time":
		b.fail(k.Pos, types.Errorf(types.FeatureNotSupported, "%s is not supported", strings.ToUpper(k.Name)).
			WithHint("Use LOCALTIME or now()."))
	case "user", "current_role":
		return b.call(s, call("current_user"))
	case "current_catalog":
		return b.call(s, call("current_database"))
	}
	return b.call(s, call(k.Name))
}
