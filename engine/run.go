package engine

import (
	"context"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Run runs SQL for a client inside the process, until it ends or ctx does.
// Without params, the text may hold several statements. With them it holds
// one, and each is the text of a value for $1, $2 and so on.
func (s *Session) Run(ctx context.Context, sql string, h Handler, params ...string) (err error) {
	s.caller = ctx
	if len(params) == 0 {
		err = s.Query(sql, &h)
	} else {
		err = s.runWithParams(sql, &h, params)
	}
	if err != nil {
		_ = s.Fail(err) // the caller gets the error itself
	}
	s.caller = nil
	s.Idle()
	return err
}

func (s *Session) runWithParams(sql string, h *Handler, params []string) error {
	if err := s.Prepare("", sql, nil); err != nil {
		return err
	}
	statement := s.statements[""]
	if len(params) != len(statement.Params) {
		return types.Errorf(types.ProtocolViolation, "the statement has %d parameters, but %d were given", len(statement.Params), len(params))
	}
	texts := make([][]byte, len(params))
	for i, param := range params {
		texts[i] = append([]byte{}, param...)
	}
	values, err := s.ReadParams(statement, texts, nil)
	if err != nil {
		return err
	}
	if err := s.Bind("", statement, values, nil); err != nil {
		return err
	}
	if err := s.Execute(s.portals[""], 0, h); err != nil {
		return err
	}
	return s.Sync()
}

// Query runs the statements of a text, as the simple protocol does: in one
// transaction unless they say otherwise, and up to the first error.
func (s *Session) Query(sql string, h *Handler) (err error) {
	defer s.rescue(&err)
	s.beginRequest(h)
	s.CloseStatement("")
	trees, err := parse.Parse(sql)
	if err != nil {
		return err
	}
	if len(trees) == 0 {
		trees = []parse.Statement{nil}
	}
	shown := shownText(sql, trees)
	for _, tree := range trees {
		s.join()
		s.tx.script = len(trees) > 1
		statement, err := s.statementFor(tree, sql, shown)
		if err == nil {
			err = s.runOnce(statement)
		}
		if err != nil {
			return err
		}
	}
	return s.Sync()
}

// statementFor keeps the plan of the last short query, because clients that
// poll send the same one again and again.
func (s *Session) statementFor(tree parse.Statement, sql, shown string) (*Statement, error) {
	if last := s.lastQuery; last != nil && last.tree == tree && s.upToDate(last) {
		return last, nil
	}
	statement := &Statement{SQL: sql, shown: shown, tree: tree}
	if err := s.analyze(statement); err != nil {
		return nil, err
	}
	if _, isQuery := tree.(*parse.Select); isQuery && len(sql) <= maxShownBytes {
		s.lastQuery = statement
	}
	return statement, nil
}

func (s *Session) runOnce(statement *Statement) error {
	if len(statement.Params) > 0 {
		return types.Errorf(types.UndefinedParameter, "there is no parameter $%d", len(statement.Params))
	}
	portal := &Portal{Statement: statement}
	if fetch, ok := statement.tree.(*parse.Fetch); ok && s.portals[fetch.Name] != nil {
		portal.Formats = s.portals[fetch.Name].Formats
	}
	s.startPortal(portal)
	defer portal.close()
	return s.execute(portal, 0)
}

// beginRequest forgets any cancel request that came while nothing ran.
func (s *Session) beginRequest(h *Handler) {
	s.out = h
	s.mu.Lock()
	s.canceled = false
	s.mu.Unlock()
}
