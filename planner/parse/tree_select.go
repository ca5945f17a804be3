package parse

// Select is a query. It is a set operation if Op is set, a VALUES list if
// Values is set, and otherwise a plain SELECT.
type Select struct {
	Pos
	With      []CTE
	Recursive bool

	Op          string // "UNION", "INTERSECT" or "EXCEPT"
	All         bool
	Left, Right *Select

	Values [][]Expr

	Distinct   bool
	DistinctOn []Expr
	Targets    []Target
	From       []From
	Where      Expr
	GroupBy    []Grouping
	// GroupDistinct drops the grouping sets that repeat others.
	GroupDistinct bool
	Having        Expr
	Windows       []*Window

	OrderBy     []SortKey
	Limit, Skip Expr // Skip is OFFSET
	WithTies    bool

	Sampling *Sampling
}

// GroupingKind says which sets of keys an item of GROUP BY stands for.
type GroupingKind uint8

// The kinds of item.
const (
	OneSet GroupingKind = iota // Keys, which are none in ()
	Rollup                     // each prefix of Items
	Cube                       // each subset of Items
	Sets                       // the sets of each of Items
)

// Grouping is an item of GROUP BY.
type Grouping struct {
	Pos
	Kind  GroupingKind
	Keys  []Expr
	Items []Grouping
}

// Sampling is the clause that makes a query continuous. Each of its durations
// is an expression to be read as an interval.
type Sampling struct {
	Pos
	// At most one of Period and Lifetime is set. ONCE has neither.
	Period, Lifetime Expr
	// At most one of Epochs and Duration is set.
	Epochs, Duration Expr
	// Limit and Skip follow the clause, and count the rows of all epochs.
	Limit, Skip Expr
	// BarePeriod is the period as written, if it had no unit and so is in milliseconds.
	BarePeriod string
}

// CTE is one query of a WITH clause.
type CTE struct {
	Pos
	Name         string
	Columns      []string
	Query        *Select
	Materialized bool
}

// Target is one entry of a select list.
type Target struct {
	Expr  Expr
	Alias string
}

// SortKey is one entry of ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
	NullsFirst bool
}

// Window is a window definition, or after OVER a reference to one.
type Window struct {
	Pos
	Name        string // in a WINDOW clause
	Base        string // the window that this one copies
	Bare        bool   // OVER Base, without parentheses
	PartitionBy []Expr
	OrderBy     []SortKey
	Frame       *Frame // nil for the default
}

// Frame is the part of a partition that a window function sees.
type Frame struct {
	Unit       string // "ROWS", "RANGE" or "GROUPS"
	Start, End FrameBound
	Exclude    string // "", "CURRENT ROW", "GROUP" or "TIES"
}

// BoundKind says where a frame starts or ends.
type BoundKind uint8

// The kinds of frame bound.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// FrameBound is one end of a [Frame].
type FrameBound struct {
	Kind     BoundKind
	Distance Expr // for Preceding and Following
}

// From is an item of a FROM clause.
type From interface{ from() }

// Alias renames a FROM item and its first columns. Its zero value renames nothing.
type Alias struct {
	Name    string
	Columns []string
}

// FromTable is a table, a view or a WITH query.
type FromTable struct {
	Table Name
	Alias Alias
}

// FromSelect is a subquery.
type FromSelect struct {
	Query   *Select
	Lateral bool
	Alias   Alias
}

// FromFunctions is one function call, or several side by side in ROWS FROM.
type FromFunctions struct {
	Calls      []FromCall
	Ordinality bool
	Alias      Alias
}

// FromCall is a call in FROM, with the columns written for it if it returns records.
type FromCall struct {
	Call    Expr
	Columns []ColumnDefinition
}

// ColumnDefinition is an entry of AS (name type, ...).
type ColumnDefinition struct {
	Pos
	Name string
	Type TypeName
}

// JoinKind says which unmatched rows a join keeps.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
)

// Join is a joined pair. With no On, Using or Natural it is a cross join.
type Join struct {
	Kind        JoinKind
	Left, Right From
	On          Expr
	Using       []string
	UsingAlias  string
	Natural     bool
	Alias       Alias
}

func (*FromTable) from()     {}
func (*FromSelect) from()    {}
func (*FromFunctions) from() {}
func (*Join) from()          {}
