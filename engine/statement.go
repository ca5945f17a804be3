package engine

import (
	"slices"
	"time"

	"github.com/rootward/rootward/planner"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Statement is a prepared statement.
type Statement struct {
	SQL    string
	Params []types.Type
	// Columns is nil if the statement returns no rows.
	Columns []types.Column

	tree  parse.Statement // nil if the text held none
	shown string          // for pg_stat_activity
	// plan is that of the query which the statement is or contains.
	plan           *planner.Prepared
	catalogVersion uint64
	sensorColumns  []types.Column

	name     string
	prepared time.Time
	fromSQL  bool
}

// Prepare analyses a text of at most one statement and gives it a name, which
// may be empty. The types of the parameters that are not declared are inferred.
func (s *Session) Prepare(name, sql string, declared []types.Type) (err error) {
	defer s.rescue(&err)
	s.join()
	if name == "" {
		s.CloseStatement("")
	}
	trees, err := parse.Parse(sql)
	if err != nil {
		return err
	}
	if len(trees) > 1 {
		return types.Errorf(types.SyntaxError, "cannot insert multiple commands into a prepared statement")
	}
	statement := &Statement{SQL: sql, Params: slices.Clone(declared), shown: shownText(sql, trees), name: name}
	if len(trees) == 1 {
		statement.tree = trees[0]
	}
	return s.keep(statement)
}

func (s *Session) keep(statement *Statement) error {
	for i, t := range statement.Params {
		switch {
		case t == 0:
			statement.Params[i] = types.Unknown
		case !t.Known():
			return types.Errorf(types.FeatureNotSupported, "the type with OID %d, of parameter $%d, is not supported", uint32(t), i+1)
		}
	}
	if err := s.analyze(statement); err != nil {
		return err
	}
	if i := slices.Index(statement.Params, types.Unknown); i >= 0 {
		return types.Errorf(types.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	if err := types.CheckEncoding(statement.name); err != nil {
		return err
	}
	switch {
	case s.statements[statement.name] != nil:
		return types.Errorf(types.DuplicatePreparedStatement, "prepared statement %q already exists", statement.name)
	case statement.name == "":
	case len(s.statements) >= maxStatements:
		return tooMany("prepared statements", maxStatements).WithHint("DEALLOCATE some.")
	case s.keptBytes+statement.sizeBytes() > maxKeptBytes:
		return errKeepsTooMuch
	}
	statement.prepared = time.Now()
	s.statements[statement.name] = statement
	s.keptBytes += statement.sizeBytes()
	return nil
}

// sizeBytes is 0 for the unnamed statement, of which there is only ever one.
func (st *Statement) sizeBytes() int {
	if st.name == "" {
		return 0
	}
	return len(st.name) + len(st.SQL)
}

// Statement finds a prepared statement.
func (s *Session) Statement(name string) (*Statement, error) {
	switch statement := s.statements[name]; {
	case statement != nil:
		return statement, nil
	case name == "":
		return nil, types.Errorf(types.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	return nil, types.Errorf(types.InvalidSQLStatementName, "prepared statement %q does not exist", name)
}

// CloseStatement forgets a prepared statement, if it exists.
func (s *Session) CloseStatement(name string) {
	if statement := s.statements[name]; statement != nil {
		s.keptBytes -= statement.sizeBytes()
		delete(s.statements, name)
	}
}

// analyze finds a statement's parameters and columns, and plans its query.
func (s *Session) analyze(st *Statement) error {
	if err := s.checkRunnable(st.tree); err != nil {
		return err
	}
	st.catalogVersion = s.engine.catalog.Version()
	if query := queryOf(st.tree); query != nil {
		if err := s.plan(st, query); err != nil {
			return err
		}
	}
	var err error
	st.Columns, err = s.columnsOf(st)
	return err
}

func (s *Session) plan(st *Statement, query *parse.Select) error {
	plan, err := planner.Prepare(query, s.engine.catalog, st.Params)
	if err != nil {
		return err
	}
	st.plan, st.Params = plan, plan.Params
	if plan.UsesNetwork() {
		st.sensorColumns = s.engine.network.Info().Columns
	}
	return nil
}

func queryOf(tree parse.Statement) *parse.Select {
	switch tree := tree.(type) {
	case *parse.Select:
		return tree
	case *parse.Declare:
		return tree.Query
	case *parse.Copy:
		return tree.Query
	case *parse.Explain:
		return queryOf(tree.Statement)
	}
	return nil
}

func (s *Session) columnsOf(st *Statement) ([]types.Column, error) {
	switch tree := st.tree.(type) {
	case *parse.Select:
		if st.plan.Columns == nil {
			return []types.Column{}, nil
		}
		return st.plan.Columns, nil
	case *parse.Explain:
		options, err := explainOptionsOf(tree)
		return explainColumns(options), err
	case *parse.Show:
		return s.showColumns(tree)
	case *parse.Execute:
		target, err := s.Statement(tree.Name)
		if err != nil {
			return nil, err
		}
		return target.Columns, nil
	case *parse.Fetch:
		if cursor := s.portals[tree.Name]; cursor != nil && !tree.Move {
			return cursor.Statement.Columns, nil
		}
	case *parse.Write:
		return nil, s.refuseWrite(tree)
	case *parse.Unsupported:
		return nil, tree.Err
	}
	return nil, nil
}

// refresh analyses a statement again if what it names may have changed. The
// client has been told its columns, so those must stay.
func (s *Session) refresh(st *Statement) error {
	if st.plan == nil || s.upToDate(st) {
		return s.checkRunnable(st.tree)
	}
	fresh := *st
	if err := s.analyze(&fresh); err != nil {
		return err
	}
	if !sameTypes(fresh.Columns, st.Columns) {
		return errResultChanged
	}
	*st = fresh
	return nil
}

func (s *Session) upToDate(st *Statement) bool {
	return st.catalogVersion == s.engine.catalog.Version() &&
		(st.sensorColumns == nil || slices.Equal(st.sensorColumns, s.engine.network.Info().Columns))
}

var errResultChanged = types.Errorf(types.FeatureNotSupported, "cached plan must not change result type")

func sameTypes(a, b []types.Column) bool {
	return slices.EqualFunc(a, b, func(x, y types.Column) bool { return x.Type == y.Type })
}

// ReadParams decodes one value for each of a statement's parameters. Nil is NULL.
func (s *Session) ReadParams(st *Statement, encoded [][]byte, formats Formats) (values []types.Value, err error) {
	defer s.rescue(&err)
	values = make([]types.Value, len(encoded))
	for i, bytes := range encoded {
		switch {
		case bytes == nil:
		case formats.Binary(i):
			values[i], err = types.ParseBinary(st.Params[i], bytes)
		default:
			values[i], err = s.readText(st.Params[i], string(bytes))
		}
		if err != nil {
			e := types.AsError(err)
			if e.Detail == "" {
				e = e.WithDetail("The value is that of parameter $%d.", i+1)
			}
			return nil, e
		}
	}
	return values, nil
}

func (s *Session) readText(t types.Type, text string) (types.Value, error) {
	if err := types.CheckEncoding(text); err != nil {
		return types.Null, err
	}
	format := s.textFormat()
	format.Now = s.now()
	return types.ParseText(t, text, format)
}
