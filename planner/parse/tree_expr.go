package parse

// Expr is a scalar expression.
type Expr interface {
	Offset() int
	expr()
}

// LiteralKind is the way in which a constant was written.
type LiteralKind uint8

// The kinds of constant.
const (
	NullLiteral   LiteralKind = iota
	BoolLiteral               // Text is "true" or "false"
	NumberLiteral             // Text is the digits, with any sign
	StringLiteral
)

// Literal is a constant.
type Literal struct {
	Pos
	Kind LiteralKind
	Text string
}

// Param is $Number.
type Param struct {
	Pos
	Number int // from 1
}

// ColumnRef is a dotted name, which may end in a star.
type ColumnRef struct {
	Pos
	Names []string
	Star  bool
}

// TypeName is a type as written, such as numeric(5, 2)[].
type TypeName struct {
	Name
	Modifiers []int
	Array     bool
}

// Cast is Arg::To.
type Cast struct {
	Pos
	Arg Expr
	To  TypeName
}

// Collate is Arg COLLATE Collation.
type Collate struct {
	Pos
	Arg       Expr
	Collation Name
}

// Operator applies a named operator. Left is nil for a prefix operator.
// LIKE and its kin appear under their operators' names.
type Operator struct {
	Pos
	Op          Name
	Left, Right Expr
}

// Quantified is Left Op ANY (Array), or ALL.
type Quantified struct {
	Pos
	Op          Name
	All         bool
	Left, Array Expr
}

// In is Arg [NOT] IN (List).
type In struct {
	Pos
	Not  bool
	Arg  Expr
	List []Expr
}

// Between is Arg [NOT] BETWEEN [SYMMETRIC] Low AND High.
type Between struct {
	Pos
	Not, Symmetric bool
	Arg, Low, High Expr
}

// DistinctFrom is Left IS [NOT] DISTINCT FROM Right.
type DistinctFrom struct {
	Pos
	Not         bool
	Left, Right Expr
}

// Logic is Args joined by Op, which is "AND" or "OR", or "NOT" before one argument.
type Logic struct {
	Pos
	Op   string
	Args []Expr
}

// Is is Arg IS [NOT] What, which is "NULL", "TRUE", "FALSE" or "UNKNOWN".
type Is struct {
	Pos
	Not  bool
	What string
	Arg  Expr
}

// Case is a CASE expression. Arg and Else may be nil.
type Case struct {
	Pos
	Arg   Expr
	Whens []When
	Else  Expr
}

// When is one arm of a [Case].
type When struct {
	Pos
	Condition, Result Expr
}

// Conditional is a call of "coalesce", "nullif", "greatest" or "least".
type Conditional struct {
	Pos
	Name string
	Args []Expr
}

// Array is ARRAY[Elements].
type Array struct {
	Pos
	Elements []Expr
}

// Row is ROW(Fields), or a list in parentheses.
type Row struct {
	Pos
	Fields []Expr
}

// Subscript is Arg[High], or with Slice Arg[Low:High], where either may be nil.
type Subscript struct {
	Pos
	Arg, Low, High Expr
	Slice          bool
}

// Field is (Arg).Name, or (Arg).*.
type Field struct {
	Pos
	Arg  Expr
	Name string
	Star bool
}

// Keyword is a function written without parentheses, such as current_user.
type Keyword struct {
	Pos
	Name      string // in lower case
	Precision int    // digits of a second, or -1
}

// Call is a call of a function, an aggregate or a window function.
type Call struct {
	Pos
	Func        Name
	Args        []Expr
	Named       []NamedArg
	Star        bool // count(*)
	Distinct    bool
	Variadic    bool // the last argument is marked VARIADIC
	OrderBy     []SortKey
	WithinGroup bool // OrderBy was written in WITHIN GROUP
	Filter      Expr
	Over        *Window
}

// GroupingTest is GROUPING(Keys), which tells the keys that a row's grouping set leaves out.
type GroupingTest struct {
	Pos
	Keys []Expr
}

// NamedArg is Name => Value.
type NamedArg struct {
	Pos
	Name  string
	Value Expr
}

// SubqueryKind is the way in which an expression uses a query.
type SubqueryKind uint8

// The kinds of subquery.
const (
	ScalarSubquery SubqueryKind = iota
	ExistsSubquery
	AnySubquery // IN too
	AllSubquery
	ArraySubquery
)

// Subquery is a query in an expression. ANY and ALL have Left and Op.
type Subquery struct {
	Pos
	Kind  SubqueryKind
	Left  Expr
	Op    Name
	Query *Select
	Text  string // of Query, with its parentheses
}

func (*Literal) expr()      {}
func (*Param) expr()        {}
func (*ColumnRef) expr()    {}
func (*Cast) expr()         {}
func (*Collate) expr()      {}
func (*Operator) expr()     {}
func (*Quantified) expr()   {}
func (*In) expr()           {}
func (*Between) expr()      {}
func (*DistinctFrom) expr() {}
func (*Logic) expr()        {}
func (*Is) expr()           {}
func (*Case) expr()         {}
func (*Conditional) expr()  {}
func (*Array) expr()        {}
func (*Row) expr()          {}
func (*Subscript) expr()    {}
func (*Field) expr()        {}
func (*Keyword) expr()      {}
func (*Call) expr()         {}
func (*Subquery) expr()     {}
func (*GroupingTest) expr() {}
