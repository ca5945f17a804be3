package parse

import (
	"math/big"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/rootward/rootward/types"
)

func (c *converter) exprs(nodes []*pg.Node) []Expr { return each(nodes, c.expr) }

// expr returns nil for a missing node.
func (c *converter) expr(node *pg.Node) Expr {
	switch n := node.GetNode().(type) {
	case nil:
		return nil
	case *pg.Node_AConst:
		return c.literal(n.AConst)
	case *pg.Node_ParamRef:
		return &Param{Pos: c.pos(n.ParamRef.Location), Number: int(n.ParamRef.Number)}
	case *pg.Node_ColumnRef:
		return c.columnRef(n.ColumnRef)
	case *pg.Node_TypeCast:
		return &Cast{Pos: c.pos(n.TypeCast.Location), Arg: c.expr(n.TypeCast.Arg), To: c.typeName(n.TypeCast.TypeName)}
	case *pg.Node_CollateClause:
		at := c.pos(n.CollateClause.Location)
		return &Collate{Pos: at, Arg: c.expr(n.CollateClause.Arg), Collation: c.name(n.CollateClause.Collname, at)}
	case *pg.Node_AExpr:
		return c.operator(n.AExpr)
	case *pg.Node_BoolExpr:
		op := strings.TrimSuffix(n.BoolExpr.Boolop.String(), "_EXPR")
		return &Logic{Pos: c.pos(n.BoolExpr.Location), Op: op, Args: c.exprs(n.BoolExpr.Args)}
	case *pg.Node_NullTest:
		return c.is(n.NullTest.Arg, n.NullTest.Nulltesttype.String(), n.NullTest.Location)
	case *pg.Node_BooleanTest:
		return c.is(n.BooleanTest.Arg, n.BooleanTest.Booltesttype.String(), n.BooleanTest.Location)
	case *pg.Node_CaseExpr:
		return c.caseExpr(n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return &Conditional{Pos: c.pos(n.CoalesceExpr.Location), Name: "coalesce", Args: c.exprs(n.CoalesceExpr.Args)}
	case *pg.Node_MinMaxExpr:
		name := strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.Op.String(), "IS_"))
		return &Conditional{Pos: c.pos(n.MinMaxExpr.Location), Name: name, Args: c.exprs(n.MinMaxExpr.Args)}
	case *pg.Node_AArrayExpr:
		return &Array{Pos: c.pos(n.AArrayExpr.Location), Elements: c.exprs(n.AArrayExpr.Elements)}
	case *pg.Node_RowExpr:
		return &Row{Pos: c.pos(n.RowExpr.Location), Fields: c.exprs(n.RowExpr.Args)}
	case *pg.Node_AIndirection:
		return c.indirection(n.AIndirection)
	case *pg.Node_SqlvalueFunction:
		f := n.SqlvalueFunction
		name := strings.TrimSuffix(strings.TrimPrefix(f.Op.String(), "SVFOP_"), "_N")
		return &Keyword{Pos: c.pos(f.Location), Name: strings.ToLower(name), Precision: int(f.Typmod)}
	case *pg.Node_FuncCall:
		return c.call(n.FuncCall)
	case *pg.Node_GroupingFunc:
		return &GroupingTest{Pos: c.pos(n.GroupingFunc.Location), Keys: c.exprs(n.GroupingFunc.Args)}
	case *pg.Node_SubLink:
		return c.subquery(n.SubLink)
	}
	c.refuseNode(node)
	return &Literal{}
}

func (c *converter) literal(n *pg.A_Const) *Literal {
	l := &Literal{Pos: c.pos(n.Location)}
	switch v := n.Val.(type) {
	case *pg.A_Const_Ival:
		l.Kind, l.Text = NumberLiteral, strconv.Itoa(int(v.Ival.Ival))
	case *pg.A_Const_Fval:
		l.Kind, l.Text = NumberLiteral, decimal(v.Fval.Fval)
	case *pg.A_Const_Boolval:
		l.Kind, l.Text = BoolLiteral, strconv.FormatBool(v.Boolval.Boolval)
	case *pg.A_Const_Sval:
		l.Kind, l.Text = StringLiteral, v.Sval.Sval
	case *pg.A_Const_Bsval:
		c.refuse(l.Pos, "a bit string")
	}
	return l
}

// decimal rewrites the spellings 0xFF and 1_000.
func decimal(number string) string {
	const longestBinary = 1024
	if len(number) < longestBinary && strings.ContainsAny(number, "xXoObB") {
		if n, ok := new(big.Int).SetString(number, 0); ok {
			return n.String()
		}
	}
	return strings.ReplaceAll(number, "_", "")
}

func (c *converter) columnRef(n *pg.ColumnRef) Expr {
	ref := &ColumnRef{Pos: c.pos(n.Location), Names: identifiers(n.Fields)}
	if last := len(n.Fields) - 1; n.Fields[last].GetAStar() != nil {
		ref.Names, ref.Star = ref.Names[:last], true
	}
	return ref
}

// is takes a test's name, such as IS_NOT_NULL.
func (c *converter) is(arg *pg.Node, test string, location int32) Expr {
	what, not := strings.CutPrefix(strings.TrimPrefix(test, "IS_"), "NOT_")
	return &Is{Pos: c.pos(location), Not: not, What: what, Arg: c.expr(arg)}
}

func (c *converter) operator(n *pg.A_Expr) Expr {
	at := c.pos(n.Location)
	op, left := c.name(n.Name, at), c.expr(n.Lexpr)
	switch n.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return &Quantified{Pos: at, Op: op, All: n.Kind == pg.A_Expr_Kind_AEXPR_OP_ALL, Left: left, Array: c.expr(n.Rexpr)}
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return &DistinctFrom{Pos: at, Not: n.Kind == pg.A_Expr_Kind_AEXPR_NOT_DISTINCT, Left: left, Right: c.expr(n.Rexpr)}
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return &Conditional{Pos: at, Name: "nullif", Args: []Expr{left, c.expr(n.Rexpr)}}
	case pg.A_Expr_Kind_AEXPR_IN:
		return &In{Pos: at, Not: op.Name == "<>", Arg: left, List: c.exprs(n.Rexpr.GetList().GetItems())}
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		ends := c.exprs(n.Rexpr.GetList().GetItems())
		return &Between{
			Pos: at, Not: strings.HasPrefix(op.Name, "NOT"), Symmetric: strings.HasSuffix(op.Name, "SYMMETRIC"),
			Arg: left, Low: ends[0], High: ends[1],
		}
	default:
		return &Operator{Pos: at, Op: op, Left: left, Right: c.expr(n.Rexpr)}
	}
}

func (c *converter) caseExpr(n *pg.CaseExpr) Expr {
	whens := each(n.Args, func(node *pg.Node) When {
		w := node.GetCaseWhen()
		return When{Pos: c.pos(w.Location), Condition: c.expr(w.Expr), Result: c.expr(w.Result)}
	})
	return &Case{Pos: c.pos(n.Location), Arg: c.expr(n.Arg), Whens: whens, Else: c.expr(n.Defresult)}
}

func (c *converter) indirection(n *pg.A_Indirection) Expr {
	e := c.expr(n.Arg)
	at := Pos(e.Offset())
	for _, step := range n.Indirection {
		if i := step.GetAIndices(); i != nil {
			e = &Subscript{Pos: at, Arg: e, Low: c.expr(i.Lidx), High: c.expr(i.Uidx), Slice: i.IsSlice}
		} else {
			e = &Field{Pos: at, Arg: e, Name: step.GetString_().GetSval(), Star: step.GetAStar() != nil}
		}
	}
	return e
}

func (c *converter) call(n *pg.FuncCall) Expr {
	at := c.pos(n.Location)
	call := &Call{
		Pos: at, Func: c.name(n.Funcname, at),
		Star: n.AggStar, Distinct: n.AggDistinct, Variadic: n.FuncVariadic, WithinGroup: n.AggWithinGroup,
		OrderBy: each(n.AggOrder, c.sortKey), Filter: c.expr(n.AggFilter),
	}
	for _, arg := range n.Args {
		if named := arg.GetNamedArgExpr(); named != nil {
			call.Named = append(call.Named, NamedArg{Pos: c.pos(named.Location), Name: named.Name, Value: c.expr(named.Arg)})
			continue
		}
		e := c.expr(arg)
		if len(call.Named) > 0 {
			c.fail(Pos(e.Offset()), types.Errorf(types.SyntaxError, "positional argument cannot follow named argument"))
		}
		call.Args = append(call.Args, e)
	}
	if n.Over != nil {
		call.Over = c.window(n.Over)
		if n.Over.Name != "" {
			call.Over.Name, call.Over.Base, call.Over.Bare = "", n.Over.Name, true
		}
	}
	return call
}

func (c *converter) subquery(n *pg.SubLink) Expr {
	at := c.pos(n.Location)
	s := &Subquery{Pos: at, Left: c.expr(n.Testexpr), Op: Name{Pos: at, Name: "="}, Query: c.query(n.Subselect)}
	s.Text = c.parenthesised(at)
	if len(n.OperName) > 0 {
		s.Op = c.name(n.OperName, at)
	}
	switch n.SubLinkType {
	case pg.SubLinkType_EXPR_SUBLINK:
		s.Kind = ScalarSubquery
	case pg.SubLinkType_EXISTS_SUBLINK:
		s.Kind = ExistsSubquery
	case pg.SubLinkType_ANY_SUBLINK:
		s.Kind = AnySubquery
	case pg.SubLinkType_ALL_SUBLINK:
		s.Kind = AllSubquery
	case pg.SubLinkType_ARRAY_SUBLINK:
		s.Kind = ArraySubquery
	default:
		c.refuse(at, "this kind of subquery")
	}
	return s
}
