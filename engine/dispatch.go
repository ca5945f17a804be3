package engine

import (
	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// start runs a portal's statement, or for one that returns rows, sets it going.
func (s *Session) start(p *Portal) (outcome, error) {
	switch tree := p.Statement.tree.(type) {
	case *parse.Select:
		return s.startQuery(p, "SELECT", p.Statement.plan, p.params)
	case *parse.Copy:
		return s.startCopy(p, tree)
	case *parse.Explain:
		return s.explain(p, tree)
	case *parse.Show:
		return s.show(p, tree)
	case *parse.Execute:
		return s.executePrepared(p, tree)
	case *parse.Fetch:
		return s.fetch(p, tree)
	}
	tag, err := s.command(p)
	return outcome{tag: tag}, err
}

// command runs a statement that returns no rows.
func (s *Session) command(p *Portal) (tag string, err error) {
	switch tree := p.Statement.tree.(type) {
	case *parse.Set:
		return "SET", s.set(tree)
	case *parse.Reset:
		return "RESET", s.reset(tree.Name, false)
	case *parse.SetTransaction:
		return "SET", s.setTransaction(tree)
	case *parse.Transaction:
		return s.controlTransaction(tree)
	case *parse.Prepare:
		return "PREPARE", s.prepareInSQL(tree)
	case *parse.Deallocate:
		return s.deallocate(tree.Name)
	case *parse.Declare:
		return "DECLARE CURSOR", s.declare(p, tree)
	case *parse.Close:
		return s.closeCursor(tree.Name)
	case *parse.Discard:
		return "DISCARD " + tree.What, s.discard(tree.What)
	case *parse.Listen:
		return "LISTEN", s.listen(tree.Channel, true)
	case *parse.Unlisten:
		return "UNLISTEN", s.listen(tree.Channel, false)
	case *parse.CreateView:
		return "CREATE MATERIALIZED VIEW", s.createView(p.ctx, tree)
	case *parse.DropView:
		return "DROP MATERIALIZED VIEW", s.dropViews(tree)
	case *parse.CreateRole:
		return "CREATE ROLE", s.createRole(tree)
	case *parse.AlterRole:
		return "ALTER ROLE", s.alterRole(tree)
	case *parse.DropRole:
		return "DROP ROLE", s.dropRoles(tree)
	}
	return "", types.Errorf(types.FeatureNotSupported, "this statement is not supported")
}

// discard has nothing to do but for ALL: plans are kept fresh, and there are no
// sequences or temporary tables.
func (s *Session) discard(what string) error {
	if what != "ALL" {
		return nil
	}
	if s.inBlock() {
		return types.Errorf(types.ActiveSQLTransaction, "DISCARD ALL cannot run inside a transaction block")
	}
	s.closePortals(func(*Portal) bool { return true })
	s.deallocateAll()
	s.setListening("", false)
	s.resetAll()
	return nil
}

func (s *Session) refuseWrite(w *parse.Write) error {
	relation := s.engine.catalog.Relation(w.Table.Schema, w.Table.Name)
	if relation == nil {
		return types.Errorf(types.UndefinedTable, "relation %q does not exist", w.Table.String()).At(w.Table.Offset())
	}
	refusal := types.Errorf(types.FeatureNotSupported, "%s is not supported: %q is read-only", w.Command, relation.Name).At(w.Table.Offset())
	switch {
	case relation.Kind == catalog.Materialized:
		return refusal.WithHint("A view's rows come from its query. Use its option retain, or DROP MATERIALIZED VIEW.")
	case relation.Schema == catalog.Public:
		return refusal.WithHint("Its rows come from the motes. To keep results, use CREATE MATERIALIZED VIEW.")
	}
	return refusal
}
