package bind

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// level is the state of one query, as opposed to those around or inside it.
type level struct {
	clause clause
	// entries are all items of FROM so far, visible or not.
	entries []*relation
	ctes    []*cte

	aggregates  []aggregateCall
	tests       []groupingTest
	definitions []*parse.Window
	windows     []*window
	sets        []*setCall
	subqueries  []boundSubquery
	// inExpression marks a subquery that is part of an expression.
	inExpression bool
	// nullableDepth counts the nullable sides of outer joins around the FROM item being bound.
	nullableDepth int
	// defines is the WITH RECURSIVE query whose UNION this is.
	defines *cte
}

// clause is the part of a query being bound, and what may appear in it.
type clause struct {
	name                      string
	aggregates, windows, sets bool
	noSubqueries              bool
	// repeats is set where a subquery may be one that the select list already has.
	repeats bool
	// lazyConstruct is the CASE or COALESCE that rules out set-returning functions.
	lazyConstruct string
}

// scope is the names that an expression can see. The outermost has no level.
type scope struct {
	*level
	outer   *scope
	visible []*relation
}

// seeing returns a scope of the same query in which other relations are visible.
func (s *scope) seeing(visible []*relation) *scope {
	return &scope{level: s.level, outer: s.outer, visible: visible}
}

// enter starts a clause, and returns the function that ends it.
func (l *level) enter(c clause) func() {
	previous := l.clause
	l.clause = c
	return func() { l.clause = previous }
}

// relation is an item of FROM.
type relation struct {
	name    string // empty for a join or a subquery without an alias
	schema  string // set for a table without an alias
	table   string // the name that an alias hides
	oid     uint32 // set for a table
	columns []*expr.Column
	// qualifiedOnly is set where a join offers the columns in this relation's place.
	qualifiedOnly bool
	// scalar marks a function of one column, whose name stands for that column.
	scalar bool
	// barred marks the left side of a right or full join, as its right side sees it.
	barred bool
	// matched, on the nullable side of an outer join, returns a column that is
	// true unless the join made the row up.
	matched func() *expr.Column
}

// reference is one mention of a column.
type reference struct {
	at    parse.Pos
	table string
}

func (b *binder) mention(r *relation, c *expr.Column, at parse.Pos) *expr.Column {
	if r.barred {
		b.fail(at, types.Errorf(types.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, r.name).
			WithDetail("The combining JOIN type must be INNER or LEFT for a LATERAL reference."))
	}
	return b.mentionAt(c, reference{at: at, table: r.name})
}

func (b *binder) mentionAt(c *expr.Column, ref reference) *expr.Column {
	if b.references == nil {
		b.references = map[*expr.Column]reference{}
	}
	c = new(*c)
	b.references[c] = ref
	return c
}

func (b *binder) columnRef(s *scope, ref *parse.ColumnRef) expr.Expr {
	if ref.Star {
		return b.wholeRow(b.qualifier(s, ref.Names, ref.Pos), ref.Pos)
	}
	last := len(ref.Names) - 1
	name := ref.Names[last]
	if last > 0 {
		r := b.qualifier(s, ref.Names[:last], ref.Pos)
		if c := b.columnOf(r, name, ref.Pos); c != nil {
			return b.mention(r, c, ref.Pos)
		}
		if name == tableOID && r.oid != 0 {
			return b.oidOf(r, ref.Pos)
		}
		err := types.Errorf(types.UndefinedColumn, "column %s.%s does not exist", r.name, name)
		b.fail(ref.Pos, withColumnHint(err, name, []*relation{r}))
	}
	var searched []*relation
	for outer := s; outer != nil; outer = outer.outer {
		if c := b.unqualified(outer.visible, name, ref.Pos); c != nil {
			return c
		}
		if name == tableOID && len(outer.visible) == 1 && outer.visible[0].oid != 0 {
			return b.oidOf(outer.visible[0], ref.Pos)
		}
		searched = append(searched, outer.visible...)
	}
	if r := b.findRelation(s, "", name, ref.Pos); r != nil {
		return b.wholeRow(r, ref.Pos)
	}
	b.fail(ref.Pos, withColumnHint(types.Errorf(types.UndefinedColumn, `column "%s" does not exist`, name), name, searched))
	return nil
}

// unqualified finds a column among the relations of one query, or returns nil.
func (b *binder) unqualified(visible []*relation, name string, at parse.Pos) (found *expr.Column) {
	for _, r := range visible {
		if r.qualifiedOnly {
			continue
		}
		if c := b.columnOf(r, name, at); c != nil {
			if found != nil {
				b.failAmbiguous(name, at)
			}
			found = b.mention(r, c, at)
		}
	}
	return found
}

func (b *binder) columnOf(r *relation, name string, at parse.Pos) (found *expr.Column) {
	b.spend(len(r.columns))
	for _, c := range r.columns {
		if c.Name == name {
			if found != nil {
				b.failAmbiguous(name, at)
			}
			found = c
		}
	}
	return found
}

func (b *binder) failAmbiguous(name string, at parse.Pos) {
	b.failf(at, types.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
}

func (b *binder) findRelation(s *scope, schema, name string, at parse.Pos) (found *relation) {
	for ; s != nil && found == nil; s = s.outer {
		for _, r := range s.visible {
			if r.name != name || schema != "" && r.schema != schema {
				continue
			}
			if found != nil {
				b.failf(at, ambiguousAlias, `table reference "%s" is ambiguous`, name)
			}
			found = r
		}
	}
	return found
}

// qualifier resolves the names before a column's: [[database.]schema.]table.
func (b *binder) qualifier(s *scope, names []string, at parse.Pos) *relation {
	if len(names) == 0 || len(names) > 3 {
		b.failf(at, types.SyntaxError, "improper qualified name: %s", strings.Join(names, "."))
	}
	schema, name := "", names[len(names)-1]
	if len(names) > 1 {
		schema = names[len(names)-2]
	}
	if r := b.findRelation(s, schema, name, at); r != nil {
		return r
	}
	b.fail(at, missingEntry(s, name))
	return nil
}

func missingEntry(s *scope, name string) *types.Error {
	for ; s.level != nil; s = s.outer {
		i := slices.IndexFunc(s.entries, func(r *relation) bool { return r.name == name || r.table == name })
		if i >= 0 {
			err := types.Errorf(types.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, name)
			if alias := s.entries[i].name; alias != name {
				return err.WithHint(`Perhaps you meant to reference the table alias "%s".`, alias)
			}
			return err.WithHint(`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, name)
		}
		if s.outer == nil {
			break
		}
	}
	return types.Errorf(types.UndefinedTable, `missing FROM-clause entry for table "%s"`, name)
}

func (b *binder) wholeRow(r *relation, at parse.Pos) expr.Expr {
	if r.scalar {
		return b.mention(r, r.columns[0], at)
	}
	row := &expr.Row{}
	for _, c := range r.columns {
		b.countNode(at)
		row.Fields, row.Names = append(row.Fields, b.mention(r, c, at)), append(row.Names, c.Name)
	}
	return b.ifMatched(r, row, at)
}

// tableOID is the one system column. Catalog queries join pg_description on it.
const tableOID = "tableoid"

func (b *binder) oidOf(r *relation, at parse.Pos) expr.Expr {
	return b.ifMatched(r, &expr.Const{Value: types.NewInt(int64(r.oid)), Typ: types.OID}, at)
}

// ifMatched makes e NULL in the rows that an outer join made up.
func (b *binder) ifMatched(r *relation, e expr.Expr, at parse.Pos) expr.Expr {
	if r.matched == nil {
		return e
	}
	return &expr.Case{Whens: []expr.When{{Cond: b.mention(r, r.matched(), at), Result: e}}, Typ: e.Type()}
}
