package expr

import (
	"strconv"

	"github.com/rootward/rootward/types"
)

// Row is ROW(…), or a reference to a whole row.
type Row struct {
	Fields []Expr
	// Names are those of the fields. Without them they are f1, f2 and so on.
	Names []string
}

// Type implements [Expr].
func (e *Row) Type() types.Type { return types.Record }

// Eval implements [Expr].
func (e *Row) Eval(env *Env) (types.Value, error) {
	fields, err := evalAll(env, e.Fields)
	if err != nil {
		return types.Null, err
	}
	return types.NewRecord(e.Columns(), fields), new(types.Tally).Add(fields...)
}

// Children implements [Expr].
func (e *Row) Children() []Expr { return e.Fields }

// WithChildren implements [Expr].
func (e *Row) WithChildren(c []Expr) Expr { return &Row{Fields: c, Names: e.Names} }

func (e *Row) String() string { return "ROW(" + join(e.Fields, ", ") + ")" }

// Columns returns the names and types of the fields.
func (e *Row) Columns() []types.Column {
	columns := make([]types.Column, len(e.Fields))
	for i, field := range e.Fields {
		columns[i].Type = field.Type()
		if i < len(e.Names) {
			columns[i].Name = e.Names[i]
		} else {
			columns[i].Name = "f" + strconv.Itoa(i+1)
		}
	}
	return columns
}

// Field picks one field of a record.
type Field struct {
	Arg   Expr
	Index int
	Name  string
	Typ   types.Type
}

// Type implements [Expr].
func (e *Field) Type() types.Type { return e.Typ }

// Eval implements [Expr].
func (e *Field) Eval(env *Env) (types.Value, error) {
	record, err := e.Arg.Eval(env)
	if err != nil || record.IsNull() {
		return types.Null, err
	}
	if columns := record.Columns(); e.Index >= len(columns) || columns[e.Index].Type != e.Typ {
		return types.Null, types.Errorf(types.DatatypeMismatch, "record has no field \"%s\" of type %s", e.Name, e.Typ)
	}
	return record.Items()[e.Index], nil
}

// Children implements [Expr].
func (e *Field) Children() []Expr { return []Expr{e.Arg} }

// WithChildren implements [Expr].
func (e *Field) WithChildren(c []Expr) Expr {
	return &Field{Arg: c[0], Index: e.Index, Name: e.Name, Typ: e.Typ}
}

func (e *Field) String() string { return "(" + e.Arg.String() + ")." + e.Name }
