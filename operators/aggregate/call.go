package aggregate

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Call is one use of an aggregate.
type Call struct {
	Func *Function
	// Args have the types of one of the function's signatures, with defaults
	// filled in. count(*) has none. Under WITHIN GROUP the sorted expression
	// comes last, and OrderBy has one key, of which only the direction counts.
	Args     []expr.Expr
	Filter   expr.Expr
	Distinct bool
	OrderBy  []SortKey
	Options  []Option
	Facet    Facet
	// Type is that of the facet: see [Call.WithFacet].
	Type types.Type
	// Position is the byte offset of the call in the statement, or -1.
	Position int
}

// SortKey is one term of an aggregate's ORDER BY.
type SortKey struct {
	Expr       expr.Expr
	Descending bool
	NullsFirst bool
}

// Facet is what a call reports about its aggregate.
type Facet uint8

// The facets. All but Value are written as a function around the aggregate.
const (
	Value Facet = iota
	Lower
	Upper
	RankError
	Truth
	TrueError
)

var facets = [...]struct{ name, comment string }{
	Lower:     {"lower_bound", "The least that an aggregate's exact answer can be, over the readings that arrived."},
	Upper:     {"upper_bound", "The most that an aggregate's exact answer can be, over the readings that arrived."},
	RankError: {"rank_error", "The error in rank or frequency that an aggregate's summary certifies."},
	Truth:     {"truth", "An aggregate's exact answer over all motes of a simulated network, lost ones too."},
	TrueError: {"true_error", "An aggregate's distance from its truth: in rank or frequency where those apply, otherwise relative."},
}

// String returns the name of the facet's function, which is empty for Value.
func (f Facet) String() string { return facets[f].name }

// NeedsOracle reports whether the facet looks at readings that the radio did not deliver.
func (f Facet) NeedsOracle() bool { return f == Truth || f == TrueError }

// LookupFacet finds a facet by the name of its function.
func LookupFacet(name string) (Facet, bool) {
	for f := Lower; f <= TrueError; f++ {
		if f.String() == name {
			return f, true
		}
	}
	return Value, false
}

// FacetSignatures describes the facets' functions to the catalog.
func FacetSignatures() []expr.Signature {
	var signatures []expr.Signature
	for f := Lower; f <= TrueError; f++ {
		signatures = append(signatures, expr.Signature{
			Name: f.String(), Args: []types.Type{types.AnyElement},
			Result: f.resultType(types.AnyElement), Comment: facets[f].comment,
		})
	}
	return signatures
}

func (f Facet) resultType(value types.Type) types.Type {
	if f == RankError || f == TrueError {
		return types.Float8
	}
	return value
}

// WithFacet returns the call for a facet of c, whose own facet must be Value.
func (c Call) WithFacet(f Facet) Call {
	c.Facet, c.Type = f, f.resultType(c.Type)
	return c
}

// RowArgs returns the arguments that are evaluated for each row.
func (c *Call) RowArgs() []expr.Expr {
	if c.Func.WithinGroup {
		return c.Args[len(c.Args)-1:]
	}
	return c.Args[:min(c.Func.RowArgs, len(c.Args))]
}

// DirectArgs returns the arguments that are evaluated once for each result.
func (c *Call) DirectArgs() []expr.Expr {
	if c.Func.WithinGroup {
		return c.Args[:len(c.Args)-1]
	}
	return c.Args[len(c.RowArgs()):]
}

// Exprs returns every expression in the call.
func (c *Call) Exprs() []expr.Expr {
	var all []expr.Expr
	c.Rewrite(func(e expr.Expr) expr.Expr {
		all = append(all, e)
		return e
	})
	return all
}

// Rewrite returns a copy of the call in which change has replaced each expression.
func (c Call) Rewrite(change func(expr.Expr) expr.Expr) Call {
	c.Args, c.OrderBy, c.Options = slices.Clone(c.Args), slices.Clone(c.OrderBy), slices.Clone(c.Options)
	for i, arg := range c.Args {
		c.Args[i] = change(arg)
	}
	if c.Filter != nil {
		c.Filter = change(c.Filter)
	}
	for i, key := range c.OrderBy {
		c.OrderBy[i].Expr = change(key.Expr)
	}
	for i, option := range c.Options {
		c.Options[i].Value = change(option.Value)
	}
	return c
}

// Equal reports whether two calls give the same result.
func (c *Call) Equal(other *Call) bool {
	return c.Func == other.Func && c.Distinct == other.Distinct && c.Facet == other.Facet &&
		slices.EqualFunc(c.Exprs(), other.Exprs(), expr.Equal) && len(c.Args) == len(other.Args) &&
		slices.EqualFunc(c.OrderBy, other.OrderBy, func(a, b SortKey) bool {
			return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst
		}) &&
		slices.EqualFunc(c.Options, other.Options, func(a, b Option) bool { return a.Name == b.Name })
}

// String returns the call as SQL.
func (c Call) String() string {
	args, order := c.Args, c.orderText()
	if c.Func.WithinGroup {
		args = c.DirectArgs()
	}
	var parts []string
	for _, arg := range args {
		parts = append(parts, arg.String())
	}
	for _, option := range c.Options {
		parts = append(parts, option.Name+" => "+option.Value.String())
	}
	text := strings.Join(parts, ", ")
	switch {
	case c.Func.WithinGroup:
		text += ") WITHIN GROUP (" + order
	case len(c.Args) == 0:
		text = strings.Join(append([]string{"*"}, parts...), ", ")
	case order != "":
		text += " " + order
	}
	if c.Distinct {
		text = "DISTINCT " + text
	}
	text = c.Func.Name + "(" + text + ")"
	if c.Filter != nil {
		text += " FILTER (WHERE " + c.Filter.String() + ")"
	}
	if c.Facet != Value {
		text = c.Facet.String() + "(" + text + ")"
	}
	return text
}

func (c *Call) orderText() string {
	if len(c.OrderBy) == 0 {
		return ""
	}
	terms := make([]string, len(c.OrderBy))
	for i, key := range c.OrderBy {
		terms[i] = key.Expr.String()
		if key.Descending {
			terms[i] += " DESC"
		}
		switch {
		case key.NullsFirst && !key.Descending:
			terms[i] += " NULLS FIRST"
		case !key.NullsFirst && key.Descending:
			terms[i] += " NULLS LAST"
		}
	}
	return "ORDER BY " + strings.Join(terms, ", ")
}
