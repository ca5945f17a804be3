package bind

import (
	"slices"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// standardDomains are the types of information_schema, which stand for their base types.
var standardDomains = map[string]types.Type{
	"cardinal_number": types.Int4, "character_data": types.Varchar, "sql_identifier": types.Name,
	"time_stamp": types.Timestamptz, "yes_or_no": types.Varchar,
}

// missingTypes are those of PostgreSQL's that Rootward lacks.
var missingTypes = []string{
	"bit", "varbit", "box", "circle", "line", "lseg", "path", "point", "polygon", "cidr", "inet", "macaddr", "macaddr8",
	"money", "timetz", "tsquery", "tsvector", "xml", "jsonpath", "pg_lsn", "tid",
	"int4range", "int8range", "numrange", "tsrange", "tstzrange", "daterange",
}

func (b *binder) checkSchema(name parse.Name) {
	if name.Schema != "" && !catalog.HasSchema(name.Schema) {
		b.failf(name.Pos, types.InvalidSchemaName, `schema "%s" does not exist`, name.Schema)
	}
}

func isSystem(name parse.Name) bool { return name.Schema == "" || name.Schema == catalog.System }

func lookupType(name parse.Name) (types.Type, bool) {
	if name.Schema == catalog.InformationSchema {
		t, ok := standardDomains[name.Name]
		return t, ok
	}
	t, ok := types.Lookup(name.Name)
	return t, ok && isSystem(name) && t.Name() == name.Name
}

func (b *binder) typeOf(name parse.TypeName) types.Type {
	b.checkSchema(name.Name)
	t, ok := lookupType(name.Name)
	switch {
	case !ok && slices.Contains(missingTypes, name.Name.Name), ok && t.Polymorphic():
		b.failf(name.Pos, types.FeatureNotSupported, "type %s is not supported", name.Name.Name)
	case !ok:
		b.failf(name.Pos, types.UndefinedObject, `type "%s" does not exist`, name.Name)
	case name.Array:
		return b.arrayOf(t, name.Pos)
	}
	return t
}

func (b *binder) arrayOf(t types.Type, at parse.Pos) types.Type {
	switch {
	case t.Array() != 0:
	case t.Elem() != 0:
		b.failf(at, types.FeatureNotSupported, "arrays of more than one dimension are not supported")
	default:
		b.failf(at, types.UndefinedObject, "could not find array type for data type %s", t)
	}
	return t.Array()
}

func (b *binder) cast(s *scope, c *parse.Cast) expr.Expr {
	to := b.typeOf(c.To)
	var arg operand
	if array, ok := c.Arg.(*parse.Array); ok && to.Elem() != 0 {
		arg = operand{b.array(s, array, to.Elem()), array.Pos}
	} else {
		arg = b.expr(s, c.Arg)
	}
	if len(c.To.Modifiers) == 0 {
		return b.explicit(arg, to, c.Pos)
	}
	modifier := b.modifier(to, c.To)
	if literal, ok := c.Arg.(*parse.Literal); ok && literal.Kind == parse.StringLiteral && to == types.Interval {
		value, err := types.ParseInterval(literal.Text, modifier) // INTERVAL '5' MINUTE
		if err != nil {
			b.fail(literal.Pos, types.AsError(err))
		}
		arg.Expr = &expr.Const{Value: value, Typ: to}
	}
	return expr.WithModifier(b.explicit(arg, to, c.Pos), modifier, true)
}

func (b *binder) modifier(t types.Type, written parse.TypeName) int32 {
	if len(written.Modifiers) == 0 {
		return types.NoModifier
	}
	modifier, err := types.Modifier(t, written.Modifiers)
	if err != nil {
		b.fail(written.Pos, types.AsError(err))
	}
	return modifier
}

func (b *binder) explicit(o operand, to types.Type, at parse.Pos) expr.Expr {
	e, ok := b.convert(o, to, expr.Explicit)
	if !ok {
		b.failf(at, types.CannotCoerce, "cannot cast type %s to %s", o.Type(), to)
	}
	return e
}

// collate accepts the collations that compare bytes, which is how all text is compared.
func (b *binder) collate(s *scope, c *parse.Collate) expr.Expr {
	o := b.expr(s, c.Arg)
	if t := o.Type(); t != types.Unknown && t.Category() != types.CategoryString && t.Elem().Category() != types.CategoryString {
		b.failf(c.Pos, types.DatatypeMismatch, "collations are not supported by type %s", t)
	}
	if !isSystem(c.Collation) || !slices.Contains([]string{"default", "C", "POSIX", "ucs_basic"}, c.Collation.Name) {
		b.fail(c.Pos, types.Errorf(types.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, c.Collation).
			WithHint(`Text is compared byte by byte, as under COLLATE "C".`))
	}
	return o.Expr
}
