package bind

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

func isRow(e parse.Expr) bool {
	_, ok := e.(*parse.Row)
	return ok
}

// row leaves untyped fields as they are, since a comparison may yet give them types.
func (b *binder) row(s *scope, e *parse.Row) expr.Expr {
	row := &expr.Row{}
	for _, field := range e.Fields {
		for _, t := range b.expand(s, parse.Target{Expr: field}) {
			row.Fields = append(row.Fields, t.Expr)
		}
		b.checkCount(len(row.Fields), "ROW expressions")
	}
	return row
}

// fieldsOf returns the fields of a row constructor.
func fieldsOf(o operand) (fields []operand, ok bool) {
	row, ok := o.Expr.(*expr.Row)
	if !ok || row.Names != nil {
		return []operand{o}, false
	}
	for _, field := range row.Fields {
		fields = append(fields, operand{field, o.at})
	}
	return fields, true
}

// pairFields returns the fields of two row constructors, or else the operands themselves.
func (b *binder) pairFields(left, right operand, at parse.Pos) (lefts, rights []operand) {
	lefts, leftIsRow := fieldsOf(left)
	rights, rightIsRow := fieldsOf(right)
	if !leftIsRow || !rightIsRow {
		return []operand{left}, []operand{right}
	}
	if len(lefts) != len(rights) {
		b.failf(at, types.SyntaxError, "unequal number of entries in row expressions")
	}
	return lefts, rights
}

// compare applies a comparison to two values, or field by field to two rows.
func (b *binder) compare(op parse.Name, left, right operand) expr.Expr {
	lefts, rights := b.pairFields(left, right, op.Pos)
	return b.compareFields(op, lefts, rights)
}

func (b *binder) compareFields(op parse.Name, lefts, rights []operand) expr.Expr {
	switch {
	case len(lefts) == 0:
		b.failf(op.Pos, types.FeatureNotSupported, "cannot compare rows of zero length")
	case len(lefts) == 1:
		return b.test(op, lefts[0], rights[0])
	case op.Name == "=" || op.Name == "<>":
		tests := make([]expr.Expr, len(lefts))
		for i := range lefts {
			tests[i] = b.test(op, lefts[i], rights[i])
		}
		return connect(op.Name == "=", tests...)
	case !slices.Contains([]string{"<", "<=", ">", ">="}, op.Name):
		b.failf(op.Pos, types.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", op)
	}
	decided := b.test(symbol(op.Name[:1], op.Pos), lefts[0], rights[0])
	tied := b.test(symbol("=", op.Pos), b.again(lefts[0]), b.again(rights[0]))
	return connect(false, decided, connect(true, tied, b.compareFields(op, lefts[1:], rights[1:])))
}

// shape returns the fields of a record, or nil if they are not known.
func (b *binder) shape(e expr.Expr) []types.Column {
	switch e := e.(type) {
	case *expr.Row:
		return e.Columns()
	case *expr.Column:
		return b.origins[e.Slot].fields
	case *expr.Case:
		return b.shape(e.Whens[0].Result)
	case *relational.Subquery:
		return b.shape(e.Result)
	}
	return nil
}

func (b *binder) field(s *scope, e *parse.Field) expr.Expr {
	record := b.expr(s, e.Arg)
	if e.Star {
		b.failf(e.Pos, types.FeatureNotSupported, `row expansion via "*" is not supported here`)
	}
	if record.Type() != types.Record {
		b.failf(e.Pos, types.WrongObjectType, "column notation .%s applied to type %s, which is not a composite type", e.Name, record.Type())
	}
	i := slices.IndexFunc(b.shape(record.Expr), func(c types.Column) bool { return c.Name == e.Name })
	if i < 0 {
		b.failf(e.Pos, types.UndefinedColumn, `could not identify column "%s" in record data type`, e.Name)
	}
	return b.fieldAt(record.Expr, i)
}

func (b *binder) fieldAt(record expr.Expr, i int) expr.Expr {
	if row, ok := record.(*expr.Row); ok {
		return row.Fields[i]
	}
	c := b.shape(record)[i]
	b.again(operand{record, -1})
	return &expr.Field{Arg: record, Index: i, Name: c.Name, Typ: c.Type}
}
