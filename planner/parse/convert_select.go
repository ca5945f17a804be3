package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/rootward/rootward/types"
)

func (c *converter) query(n *pg.Node) *Select {
	if s := n.GetSelectStmt(); s != nil {
		return c.selectStmt(s)
	}
	c.refuse(c.find("insert", "update", "delete", "merge", "execute"), "anything but a query in this place")
	return &Select{}
}

func (c *converter) selectStmt(n *pg.SelectStmt) *Select {
	s := &Select{
		Pos:     -1,
		Values:  each(n.ValuesLists, func(row *pg.Node) []Expr { return c.exprs(row.GetList().GetItems()) }),
		Targets: each(n.TargetList, c.target),
		From:    each(n.FromClause, c.from),
		Where:   c.expr(n.WhereClause),
		GroupBy: each(n.GroupClause, c.grouping), GroupDistinct: n.GroupDistinct,
		Having:  c.expr(n.HavingClause),
		Windows: each(n.WindowClause, func(w *pg.Node) *Window { return c.window(w.GetWindowDef()) }),
		OrderBy: each(n.SortClause, c.sortKey),
		Limit:   c.expr(n.LimitCount), Skip: c.expr(n.LimitOffset),
		WithTies: n.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES,
		With:     each(n.WithClause.GetCtes(), c.cte), Recursive: n.WithClause.GetRecursive(),
		Distinct: len(n.DistinctClause) > 0,
	}
	if s.Distinct && n.DistinctClause[0].GetNode() != nil {
		s.DistinctOn = c.exprs(n.DistinctClause)
	}
	switch {
	case n.Larg != nil:
		s.Op, s.All = strings.TrimPrefix(n.Op.String(), "SETOP_"), n.All
		s.Left, s.Right = c.selectStmt(n.Larg), c.selectStmt(n.Rarg)
		s.Pos = s.Left.Pos
	case len(s.Values) > 0:
		s.Pos = Pos(s.Values[0][0].Offset())
	case len(n.TargetList) > 0:
		s.Pos = c.pos(n.TargetList[0].GetResTarget().Location)
	}
	if n.IntoClause != nil {
		c.refuse(c.pos(n.IntoClause.Rel.Location), "SELECT INTO")
	}
	for _, locking := range n.LockingClause {
		c.attachSampling(s, locking.GetLockingClause())
	}
	return orderAfterSampling(s)
}

// attachSampling puts back the clause that a marker stands for.
func (c *converter) attachSampling(s *Select, n *pg.LockingClause) {
	if len(n.LockedRels) > 0 {
		if l, inside := c.src.liftBefore(int(n.LockedRels[0].GetRangeVar().Location)); inside {
			if s.Sampling != nil {
				c.fail(l.sampling.Pos, types.Errorf(types.SyntaxError, "multiple sampling clauses not allowed"))
			}
			s.Sampling = l.sampling
			return
		}
	}
	c.refuse(c.find("update", "share"), "locking rows with FOR UPDATE or FOR SHARE")
}

// orderAfterSampling undoes a merge that the grammar makes. In
// (... SAMPLE PERIOD 1s FOR 5) ORDER BY x LIMIT 3, the order and the limit
// apply to the rows of all epochs, so they belong to an outer query.
func orderAfterSampling(s *Select) *Select {
	if s.Sampling == nil {
		return s
	}
	after := func(e Expr) bool { return e != nil && e.Offset() > s.Sampling.Offset() }
	outer := &Select{
		Pos:     s.Pos,
		Targets: []Target{{Expr: &ColumnRef{Pos: s.Pos, Star: true}}},
		From:    []From{&FromSelect{Query: s}},
	}
	if len(s.OrderBy) > 0 && after(s.OrderBy[0].Expr) {
		outer.OrderBy, s.OrderBy = s.OrderBy, nil
	}
	if after(s.Limit) {
		outer.Limit, outer.WithTies, s.Limit, s.WithTies = s.Limit, s.WithTies, nil, false
	}
	if after(s.Skip) {
		outer.Skip, s.Skip = s.Skip, nil
	}
	if outer.OrderBy == nil && outer.Limit == nil && outer.Skip == nil {
		return s
	}
	return outer
}

func (c *converter) target(n *pg.Node) Target {
	t := n.GetResTarget()
	return Target{Expr: c.expr(t.Val), Alias: t.Name}
}

var groupingKinds = map[pg.GroupingSetKind]GroupingKind{
	pg.GroupingSetKind_GROUPING_SET_ROLLUP: Rollup, pg.GroupingSetKind_GROUPING_SET_CUBE: Cube, pg.GroupingSetKind_GROUPING_SET_SETS: Sets,
}

func (c *converter) grouping(n *pg.Node) Grouping {
	if set := n.GetGroupingSet(); set != nil {
		return Grouping{Pos: c.pos(set.Location), Kind: groupingKinds[set.Kind], Items: each(set.Content, c.grouping)}
	}
	return Grouping{Pos: -1, Keys: c.groupKeys(nil, n)}
}

// groupKeys appends a key, or each of a list in parentheses.
func (c *converter) groupKeys(keys []Expr, n *pg.Node) []Expr {
	row := n.GetRowExpr()
	if row.GetRowFormat() != pg.CoercionForm_COERCE_IMPLICIT_CAST {
		return append(keys, c.expr(n))
	}
	for _, field := range row.Args {
		keys = c.groupKeys(keys, field)
	}
	return keys
}

func (c *converter) cte(node *pg.Node) CTE {
	n := node.GetCommonTableExpr()
	if n.SearchClause != nil {
		c.refuse(c.pos(n.SearchClause.Location), "SEARCH")
	}
	if n.CycleClause != nil {
		c.refuse(c.pos(n.CycleClause.Location), "CYCLE")
	}
	return CTE{
		Pos: c.pos(n.Location), Name: n.Ctename, Columns: identifiers(n.Aliascolnames), Query: c.query(n.Ctequery),
		Materialized: n.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways,
	}
}

func (c *converter) sortKey(node *pg.Node) SortKey {
	n := node.GetSortBy()
	key := SortKey{Expr: c.expr(n.Node), Descending: n.SortbyDir == pg.SortByDir_SORTBY_DESC}
	if n.SortbyDir == pg.SortByDir_SORTBY_USING {
		op := c.name(n.UseOp, c.pos(n.Location))
		if key.Descending = op.Name == ">"; !key.Descending && op.Name != "<" {
			c.refuse(op.Pos, "ORDER BY USING "+op.Name)
		}
	}
	key.NullsFirst = n.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Descending && n.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

func alias(n *pg.Alias) Alias {
	return Alias{Name: n.GetAliasname(), Columns: identifiers(n.GetColnames())}
}

func (c *converter) from(node *pg.Node) From {
	switch n := node.Node.(type) {
	case *pg.Node_RangeVar:
		return &FromTable{Table: c.tableName(n.RangeVar), Alias: alias(n.RangeVar.Alias)}
	case *pg.Node_RangeSubselect:
		s := n.RangeSubselect
		return &FromSelect{Query: c.query(s.Subquery), Lateral: s.Lateral, Alias: alias(s.Alias)}
	case *pg.Node_RangeFunction:
		return c.fromFunctions(n.RangeFunction)
	case *pg.Node_JoinExpr:
		return c.join(n.JoinExpr)
	case *pg.Node_RangeTableSample:
		c.refuse(c.pos(n.RangeTableSample.Location), "TABLESAMPLE")
	default:
		c.refuseNode(node)
	}
	return nil
}

func (c *converter) fromFunctions(n *pg.RangeFunction) From {
	calls := each(n.Functions, func(pair *pg.Node) FromCall {
		items := pair.GetList().Items
		return FromCall{c.expr(items[0]), each(items[1].GetList().GetItems(), c.columnDefinition)}
	})
	if columns := each(n.Coldeflist, c.columnDefinition); columns != nil {
		if len(calls) > 1 || calls[0].Columns != nil || n.Ordinality {
			c.fail(columns[0].Pos, types.Errorf(types.SyntaxError, "this column definition list must stand inside ROWS FROM").
				WithHint("Write ROWS FROM (f(x) AS (name type, ...)), with one list for each function."))
		}
		calls[0].Columns = columns
	}
	return &FromFunctions{Calls: calls, Ordinality: n.Ordinality, Alias: alias(n.Alias)}
}

func (c *converter) columnDefinition(node *pg.Node) ColumnDefinition {
	n := node.GetColumnDef()
	if n.CollClause != nil {
		c.refuse(c.pos(n.CollClause.Location), "COLLATE in a column definition list")
	}
	return ColumnDefinition{Pos: c.pos(n.Location), Name: n.Colname, Type: c.typeName(n.TypeName)}
}

func (c *converter) join(n *pg.JoinExpr) From {
	kinds := map[pg.JoinType]JoinKind{
		pg.JoinType_JOIN_LEFT: LeftJoin, pg.JoinType_JOIN_RIGHT: RightJoin, pg.JoinType_JOIN_FULL: FullJoin,
	}
	return &Join{
		Kind: kinds[n.Jointype], Left: c.from(n.Larg), Right: c.from(n.Rarg), On: c.expr(n.Quals),
		Using: identifiers(n.UsingClause), UsingAlias: n.JoinUsingAlias.GetAliasname(),
		Natural: n.IsNatural, Alias: alias(n.Alias),
	}
}
