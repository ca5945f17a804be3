package catalog

import (
	"io"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// Field is a column of a virtual table, with the way to compute it from one of
// the Go values that the table lists.
type Field[T any] struct {
	types.Column
	Value func(T) types.Value
}

// NewField returns a field of any type.
func NewField[T any](name string, t types.Type, comment string, value func(T) types.Value) Field[T] {
	return Field[T]{types.Column{Name: name, Type: t, Comment: comment}, value}
}

// IntField returns a field of an integer or OID type.
func IntField[T any](name string, t types.Type, comment string, value func(T) int64) Field[T] {
	return NewField(name, t, comment, func(item T) types.Value { return types.NewInt(value(item)) })
}

// FloatField returns a double precision field.
func FloatField[T any](name, comment string, value func(T) float64) Field[T] {
	return NewField(name, types.Float8, comment, func(item T) types.Value { return types.NewFloat(value(item)) })
}

// BoolField returns a boolean field.
func BoolField[T any](name, comment string, value func(T) bool) Field[T] {
	return NewField(name, types.Bool, comment, func(item T) types.Value { return types.NewBool(value(item)) })
}

// TextField returns a text field.
func TextField[T any](name, comment string, value func(T) string) Field[T] {
	return NewField(name, types.Text, comment, func(item T) types.Value { return types.NewText(value(item)) })
}

// When returns a field that is NULL for the items that fail a test.
func (f Field[T]) When(known func(T) bool) Field[T] {
	return Field[T]{f.Column, func(item T) types.Value {
		if !known(item) {
			return types.Null
		}
		return f.Value(item)
	}}
}

// NewTable returns a table with one row for each item that list gives.
func NewTable[T any](name string, fields []Field[T], list func(env *expr.Env) ([]T, error)) relational.Table {
	columns := make([]types.Column, len(fields))
	for i, f := range fields {
		columns[i] = f.Column
	}
	return &fieldTable[T]{name, columns, fields, list}
}

type fieldTable[T any] struct {
	name    string
	columns []types.Column
	fields  []Field[T]
	list    func(env *expr.Env) ([]T, error)
}

func (t *fieldTable[T]) Name() string            { return t.name }
func (t *fieldTable[T]) Columns() []types.Column { return t.columns }

func (t *fieldTable[T]) Rows(env *expr.Env, _ []relational.Range) (relational.RowReader, error) {
	items, err := t.list(env)
	if err != nil {
		return nil, err
	}
	return &fieldReader[T]{t.fields, items, make(types.Row, len(t.fields))}, nil
}

type fieldReader[T any] struct {
	fields []Field[T]
	items  []T
	row    types.Row
}

func (r *fieldReader[T]) Next() (types.Row, error) {
	if len(r.items) == 0 {
		return nil, io.EOF
	}
	for i, f := range r.fields {
		r.row[i] = f.Value(r.items[0])
	}
	r.items = r.items[1:]
	return r.row, nil
}

func (r *fieldReader[T]) Close() {}
