package bind

import (
	"cmp"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// target is a named entry of a select list, or a column of a result.
type target struct {
	name string
	operand
}

// expand binds one written entry, which a star turns into many.
func (b *binder) expand(s *scope, t parse.Target) []target {
	switch e := t.Expr.(type) {
	case *parse.ColumnRef:
		if e.Star && len(e.Names) > 0 {
			return b.columnsOf(b.qualifier(s, e.Names, e.Pos), e.Pos)
		}
		if e.Star {
			return b.everyColumn(s, e.Pos)
		}
	case *parse.Field:
		if e.Star {
			return b.everyField(b.expr(s, e.Arg))
		}
	}
	o := b.expr(s, t.Expr)
	return []target{{cmp.Or(t.Alias, b.columnName(t.Expr)), o}}
}

func (b *binder) columnsOf(r *relation, at parse.Pos) []target {
	targets := make([]target, len(r.columns))
	for i, c := range r.columns {
		b.countNode(at)
		targets[i] = target{c.Name, operand{b.mention(r, c, at), at}}
	}
	return targets
}

func (b *binder) everyColumn(s *scope, at parse.Pos) []target {
	if len(s.visible) == 0 {
		b.failf(at, types.SyntaxError, "SELECT * with no tables specified is not valid")
	}
	var targets []target
	for _, r := range s.visible {
		if !r.qualifiedOnly {
			targets = append(targets, b.columnsOf(r, at)...)
		}
	}
	return targets
}

func (b *binder) everyField(record operand) []target {
	fields := b.shape(record.Expr)
	if fields == nil {
		b.failf(record.at, types.WrongObjectType, "type %s is not composite, or its fields are not known", record.Type())
	}
	targets := make([]target, len(fields))
	for i, field := range fields {
		b.countNode(record.at)
		targets[i] = target{field.Name, operand{b.fieldAt(record.Expr, i), record.at}}
	}
	return targets
}

// columnName returns the name that PostgreSQL gives an entry without an alias.
func (b *binder) columnName(e parse.Expr) string {
	name, _ := b.impliedName(e)
	return cmp.Or(name, "?column?")
}

// impliedName also reports whether the name is strong enough to survive a cast or a CASE.
func (b *binder) impliedName(e parse.Expr) (name string, strong bool) {
	switch e := e.(type) {
	case *parse.ColumnRef:
		if len(e.Names) > 0 {
			name = e.Names[len(e.Names)-1]
		}
	case *parse.Field:
		name = e.Name
	case *parse.Call:
		name = e.Func.Name
	case *parse.Conditional:
		name = e.Name
	case *parse.Keyword:
		name = e.Name
	case *parse.GroupingTest:
		name = "grouping"
	case *parse.Array:
		name = "array"
	case *parse.Row:
		name = "row"
	case *parse.Subquery:
		name = cmp.Or(map[parse.SubqueryKind]string{parse.ExistsSubquery: "exists", parse.ArraySubquery: "array"}[e.Kind], b.subqueryNames[e])
	case *parse.Subscript:
		return b.impliedName(e.Arg)
	case *parse.Collate:
		return b.impliedName(e.Arg)
	case *parse.Cast:
		return b.strongNameOr(e.Arg, e.To.Name.Name)
	case *parse.Case:
		return b.strongNameOr(e.Else, "case")
	}
	return name, name != ""
}

func (b *binder) strongNameOr(e parse.Expr, weak string) (string, bool) {
	if name, strong := b.impliedName(e); strong {
		return name, true
	}
	return weak, false
}
