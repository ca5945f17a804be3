package parse

import "github.com/rootward/rootward/types"

// Statement is one statement: a [*Select], or one of the types in this file.
type Statement interface{ statement() }

// Set is SET, also in its special spellings: SET TIME ZONE sets "timezone".
type Set struct {
	Name    string   // in lower case
	Values  []string // as text; SET search_path = a, b has two
	Default bool     // TO DEFAULT
	Local   bool
}

// SetTransaction is SET TRANSACTION, or with Session, SET SESSION CHARACTERISTICS.
type SetTransaction struct {
	Session bool
	Modes   TransactionModes
}

// Reset is RESET. Name is empty for RESET ALL.
type Reset struct{ Name string }

// Show is SHOW. Name is in lower case, and is "all" for SHOW ALL.
type Show struct{ Name string }

// TransactionKind is a step in a transaction's life.
type TransactionKind uint8

// The steps of a transaction.
const (
	Begin TransactionKind = iota
	StartTransaction
	Commit
	Rollback
	Savepoint
	Release
	RollbackTo
)

// Transaction is BEGIN, COMMIT, ROLLBACK or a statement about a savepoint.
type Transaction struct {
	Kind      TransactionKind
	Savepoint string
	Chain     bool
	Modes     TransactionModes
}

// TransactionModes holds values for the settings transaction_isolation,
// transaction_read_only and transaction_deferrable. Those not given are empty.
type TransactionModes struct {
	Isolation            string // such as "read committed"
	ReadOnly, Deferrable string // "on" or "off"
}

// Prepare is PREPARE Name (Types) AS Query.
type Prepare struct {
	Name  string
	Types []TypeName
	Query *Select
	Text  string // the whole statement
}

// Execute is EXECUTE Name (Args).
type Execute struct {
	Name string
	Args []Expr
}

// Deallocate is DEALLOCATE. Name is empty for ALL.
type Deallocate struct{ Name string }

// Declare is DECLARE Name CURSOR FOR Query.
type Declare struct {
	Name                 string
	Hold, Binary, Scroll bool
	Query                *Select
	Text                 string // the whole statement
}

// Direction is the way in which a cursor moves.
type Direction uint8

// The directions of FETCH and MOVE.
const (
	Forward Direction = iota
	Backward
	Absolute
	Relative
)

// Fetch is FETCH or MOVE.
type Fetch struct {
	Name      string
	Move      bool
	Direction Direction
	Count     int64
	All       bool // in place of Count
}

// Close is CLOSE. Name is empty for ALL.
type Close struct{ Name string }

// Discard is DISCARD What, which is "ALL", "PLANS", "SEQUENCES" or "TEMP".
type Discard struct{ What string }

// Listen is LISTEN.
type Listen struct{ Channel string }

// Unlisten is UNLISTEN. Channel is empty for *.
type Unlisten struct{ Channel string }

// Option is one option of COPY, EXPLAIN, a view or a role, in any of its spellings.
type Option struct {
	Pos
	Name    string   // in lower case
	Value   string   // "true" if none was written; "*" for a star
	Columns []string // for an option that takes a list
}

// Copy is COPY ... TO STDOUT. COPY of a table appears as the query that reads it.
type Copy struct {
	Query   *Select
	Options []Option
}

// Explain is EXPLAIN of a [*Select] or an [*Execute].
type Explain struct {
	Statement Statement
	Options   []Option
}

// CreateView is CREATE MATERIALIZED VIEW.
type CreateView struct {
	Name        Name
	Columns     []string
	IfNotExists bool
	Options     []Option
	Query       *Select
	QueryText   string // with its sampling clause; it parses to Query again
}

// DropView is DROP MATERIALIZED VIEW.
type DropView struct {
	Names    []Name
	IfExists bool
}

// RoleOptions are the attributes of a role. Those not given are nil.
type RoleOptions struct {
	Superuser, Login *bool
	Password         *string // empty for PASSWORD NULL
}

// CreateRole is CREATE ROLE, or CREATE USER, which sets Login unless it is given.
type CreateRole struct {
	Name string
	RoleOptions
}

// AlterRole is ALTER ROLE. Name is empty for CURRENT_USER and its kin.
type AlterRole struct {
	Name string
	RoleOptions
}

// DropRole is DROP ROLE.
type DropRole struct {
	Names    []string
	IfExists bool
}

// Write is an attempt to change a table's rows.
type Write struct {
	Command string // "INSERT", "UPDATE", "DELETE", "MERGE", "TRUNCATE" or "COPY FROM"
	Table   Name
}

// Unsupported is valid PostgreSQL that Rootward does not run. Running it fails with Err.
type Unsupported struct{ Err *types.Error }

func (*Select) statement()         {}
func (*Set) statement()            {}
func (*SetTransaction) statement() {}
func (*Reset) statement()          {}
func (*Show) statement()           {}
func (*Transaction) statement()    {}
func (*Prepare) statement()        {}
func (*Execute) statement()        {}
func (*Deallocate) statement()     {}
func (*Declare) statement()        {}
func (*Fetch) statement()          {}
func (*Close) statement()          {}
func (*Discard) statement()        {}
func (*Listen) statement()         {}
func (*Unlisten) statement()       {}
func (*Copy) statement()           {}
func (*Explain) statement()        {}
func (*CreateView) statement()     {}
func (*DropView) statement()       {}
func (*CreateRole) statement()     {}
func (*AlterRole) statement()      {}
func (*DropRole) statement()       {}
func (*Write) statement()          {}
func (*Unsupported) statement()    {}
