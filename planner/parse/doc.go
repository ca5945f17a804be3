// Package parse turns SQL text into Rootward's syntax tree. It is the only
// package that imports a parser.
//
// The grammar is PostgreSQL's own, with the sampling clause added. Syntax that
// the tree cannot express is refused with SQLSTATE 0A000, never dropped. Trees
// are shared between callers, who must not change them.
//
// It is not a public API.
package parse

// Pos is a byte offset into the text that was parsed, or -1 if there is none.
type Pos int

// Offset returns p in the form that [types.Error.At] takes.
func (p Pos) Offset() int { return int(p) }

// Name is a name with an optional schema.
type Name struct {
	Pos
	Schema, Name string
}

func (n Name) String() string {
	if n.Schema == "" {
		return n.Name
	}
	return n.Schema + "." + n.Name
}
