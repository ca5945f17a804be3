package expr

import (
	"strconv"
	"strings"

	"github.com/rootward/rootward/types"
)

// Column reads one slot of the row.
type Column struct {
	Slot Slot
	Typ  types.Type
	Name string
}

// Type implements [Expr].
func (c *Column) Type() types.Type { return c.Typ }

// Eval implements [Expr].
func (c *Column) Eval(env *Env) (types.Value, error) { return env.Row[c.Slot], nil }

// Children implements [Expr].
func (c *Column) Children() []Expr { return nil }

// WithChildren implements [Expr].
func (c *Column) WithChildren([]Expr) Expr { return c }

func (c *Column) String() string {
	if c.Name == "" {
		return "#" + strconv.Itoa(int(c.Slot))
	}
	return c.Name
}

// Const is a constant.
type Const struct {
	Value types.Value
	Typ   types.Type
}

// Type implements [Expr].
func (c *Const) Type() types.Type { return c.Typ }

// Eval implements [Expr].
func (c *Const) Eval(*Env) (types.Value, error) { return c.Value, nil }

// Children implements [Expr].
func (c *Const) Children() []Expr { return nil }

// WithChildren implements [Expr].
func (c *Const) WithChildren([]Expr) Expr { return c }

func (c *Const) String() string {
	text := types.FormatText(c.Typ, c.Value, nil)
	switch {
	case c.Value.IsNull():
		return text
	case c.Typ == types.Bool:
		return strconv.FormatBool(c.Value.Bool())
	case c.Typ.Category() == types.CategoryNumeric && strings.Trim(text, "0123456789.e+-") == "":
		return text
	case c.Typ == types.Text || c.Typ == types.Unknown:
		return QuoteLiteral(text)
	}
	return QuoteLiteral(text) + "::" + c.Typ.String()
}

// Param is a parameter of the statement. $1 has Index 0.
type Param struct {
	Index int
	Typ   types.Type
}

// Type implements [Expr].
func (p *Param) Type() types.Type { return p.Typ }

// Eval implements [Expr].
func (p *Param) Eval(env *Env) (types.Value, error) {
	if p.Index >= len(env.Params) {
		return types.Null, types.Errorf(types.UndefinedParameter, "there is no parameter %s", p)
	}
	return env.Params[p.Index], nil
}

// Children implements [Expr].
func (p *Param) Children() []Expr { return nil }

// WithChildren implements [Expr].
func (p *Param) WithChildren([]Expr) Expr { return p }

func (p *Param) String() string { return "$" + strconv.Itoa(p.Index+1) }
