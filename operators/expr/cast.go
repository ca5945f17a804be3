package expr

import (
	"slices"

	"github.com/rootward/rootward/types"
)

// Context says how freely a value may change its type. Each allows the casts of
// those before it.
type Context uint8

// The contexts of a cast, as in PostgreSQL.
const (
	Implicit   Context = iota // wherever another type is needed
	Assignment                // into a slot of a fixed type, such as LIMIT's
	Explicit                  // on request
)

// converter changes the type of a value that is not NULL.
type converter func(env *Env, v types.Value) (types.Value, error)

// cast is a way from one type to another.
type cast struct {
	context Context
	needs   need
	convert converter
}

// CanCast reports whether values of one type can become another in a context.
func CanCast(from, to types.Type, context Context) bool {
	c := findCast(from, to)
	return c.convert != nil && c.context <= context
}

// Cast converts e to a type, if the context allows that. A constant is converted
// at once, unless that fails or depends on the session.
func Cast(e Expr, to types.Type, context Context) (Expr, bool) {
	if e.Type() == to {
		return e, true
	}
	c := findCast(e.Type(), to)
	if c.convert == nil || c.context > context {
		return nil, false
	}
	if k, ok := e.(*Const); ok && k.Value.IsNull() {
		return &Const{Typ: to}, true
	}
	return foldNode(&Conversion{Arg: e, Typ: to, cast: c}, nil), true
}

func findCast(from, to types.Type) cast {
	fromString, toString := from.Category() == types.CategoryString, to.Category() == types.CategoryString
	switch {
	case from.Kind() == types.KindNull || to.Kind() == types.KindNull:
		return cast{}
	case from == to:
		return cast{convert: relabel}
	case from == types.Unknown:
		return throughText(from, to, Implicit)
	}
	for _, find := range []func(from, to types.Type) cast{numberCast, oidCast, stringCast, timeCast, jsonCast, arrayCast} {
		if c := find(from, to); c.convert != nil {
			return c
		}
	}
	switch {
	case toString:
		return throughText(from, to, Assignment)
	case fromString:
		return throughText(from, to, Explicit)
	}
	return cast{}
}

func relabel(_ *Env, v types.Value) (types.Value, error) { return v, nil }

// throughText converts by printing and parsing.
func throughText(from, to types.Type, context Context) cast {
	return cast{context, max(needToPrint(from), needToParse(to)), func(env *Env, v types.Value) (types.Value, error) {
		format := env.format()
		text := types.FormatText(from, v, format)
		if err := types.CheckTextBytes(int64(len(text))); err != nil {
			return types.Null, err
		}
		return types.ParseText(to, text, format)
	}}
}

func needToPrint(t types.Type) need {
	switch {
	case t.Elem() != 0:
		return needToPrint(t.Elem())
	case t.NamesObject() || t == types.Record:
		return needsBase
	case t == types.Timestamptz:
		return needsZone
	}
	return needsNothing
}

func needToParse(t types.Type) need {
	switch {
	case t.Elem() != 0:
		return needToParse(t.Elem())
	case t.NamesObject() || t.Category() == types.CategoryDateTime:
		return needsBase
	}
	return needsNothing
}

func arrayCast(from, to types.Type) cast {
	if from.Elem() == 0 || to.Elem() == 0 || to.Elem().Array() != to {
		return cast{}
	}
	c := findCast(from.Elem(), to.Elem())
	if c.convert != nil {
		c.convert = eachItem(c.convert)
	}
	return c
}

func eachItem(convert converter) converter {
	return func(env *Env, array types.Value) (types.Value, error) {
		var tally types.Tally
		items := slices.Clone(array.Items())
		for i, item := range items {
			if item.IsNull() {
				continue
			}
			var err error
			if items[i], err = convert(env, item); err == nil {
				err = tally.Add(items[i])
			}
			if err != nil {
				return types.Null, err
			}
		}
		return types.NewArrayFrom(array.Lower(), items), nil
	}
}

// Conversion changes the type of its argument. [Cast] makes it.
type Conversion struct {
	Arg Expr
	Typ types.Type

	cast cast
}

// Type implements [Expr].
func (e *Conversion) Type() types.Type { return e.Typ }

// Eval implements [Expr].
func (e *Conversion) Eval(env *Env) (types.Value, error) {
	return evalConverted(env, e.Arg, e.cast.convert)
}

func evalConverted(env *Env, arg Expr, convert converter) (types.Value, error) {
	v, err := arg.Eval(env)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	return convert(env, v)
}

// Children implements [Expr].
func (e *Conversion) Children() []Expr { return []Expr{e.Arg} }

// WithChildren implements [Expr].
func (e *Conversion) WithChildren(c []Expr) Expr {
	return &Conversion{Arg: c[0], Typ: e.Typ, cast: e.cast}
}

func (e *Conversion) String() string { return e.Arg.String() + "::" + e.Typ.String() }
