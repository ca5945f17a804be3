package parse

import (
	"sort"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/rootward/rootward/types"
)

// converter turns one statement of the grammar's tree into Rootward's. It
// keeps the first error and carries on, and its result is then of no use.
type converter struct {
	src    *source
	tokens []token
	err    *types.Error
}

func (c *converter) pos(location int32) Pos { return c.src.pos(int(location)) }

func (c *converter) fail(at Pos, err *types.Error) {
	if c.err == nil {
		c.err = err.At(at.Offset()).At(c.tokens[0].start)
	}
}

func (c *converter) refuse(at Pos, feature string) {
	c.fail(at, types.Errorf(types.FeatureNotSupported, "%s is not supported", feature))
}

// refuseNode refuses syntax that has no case of its own, and names it by its first token.
func (c *converter) refuseNode(n *pg.Node) {
	at := Pos(c.tokens[0].start)
	n.ProtoReflect().Range(func(_ protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		if located, ok := v.Message().Interface().(interface{ GetLocation() int32 }); ok && located.GetLocation() >= 0 {
			at = c.pos(located.GetLocation())
		}
		return false
	})
	t := scanToken(c.src.original, at.Offset())
	c.refuse(at, strings.ToUpper(c.src.original[t.start:t.end]))
}

// find returns the place of a word in the statement, for nodes that have none.
func (c *converter) find(words ...string) Pos {
	for _, t := range c.tokens {
		if t.is(words...) {
			return Pos(t.start)
		}
	}
	return -1
}

func (c *converter) textOf(tokens []token) string {
	return c.src.original[tokens[0].start:tokens[len(tokens)-1].end]
}

// parenthesised returns the first text in parentheses from a place on, passing
// over the name in OPERATOR(...).
func (c *converter) parenthesised(from Pos) string {
	first := sort.Search(len(c.tokens), func(i int) bool { return c.tokens[i].start >= from.Offset() })
	for i := first; i < len(c.tokens); i++ {
		if t := c.tokens[i]; t.closeEnd > 0 && (i == first || !c.tokens[i-1].is("operator")) {
			return c.src.original[t.start:t.closeEnd]
		}
	}
	return ""
}

// each converts a list. An empty one stays nil.
func each[T any](nodes []*pg.Node, convert func(*pg.Node) T) []T {
	if len(nodes) == 0 {
		return nil
	}
	list := make([]T, len(nodes))
	for i, n := range nodes {
		list[i] = convert(n)
	}
	return list
}

func identifiers(nodes []*pg.Node) []string {
	return each(nodes, func(n *pg.Node) string { return n.GetString_().GetSval() })
}

func (c *converter) name(parts []*pg.Node, at Pos) Name {
	names := identifiers(parts)
	if len(names) == 1 {
		return Name{Pos: at, Name: names[0]}
	}
	if len(names) > 2 {
		c.refuse(at, "a name that includes a database")
	}
	return Name{Pos: at, Schema: names[0], Name: names[1]}
}

// tableName drops the database's name, since every database is the same one.
func (c *converter) tableName(r *pg.RangeVar) Name {
	return Name{Pos: c.pos(r.Location), Schema: r.Schemaname, Name: r.Relname}
}

func (c *converter) typeName(t *pg.TypeName) TypeName {
	at := c.pos(t.Location)
	if t.Setof || t.PctType {
		c.refuse(at, "this form of type name")
	}
	modifiers := each(t.Typmods, func(n *pg.Node) int {
		number := n.GetAConst().GetIval()
		if number == nil {
			c.fail(at, types.Errorf(types.SyntaxError, "type modifiers must be whole numbers"))
		}
		return int(number.GetIval())
	})
	return TypeName{Name: c.name(t.Names, at), Modifiers: modifiers, Array: len(t.ArrayBounds) > 0}
}
