package engine

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner"
	"github.com/rootward/rootward/planner/bind"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

func (s *Session) prepareInSQL(tree *parse.Prepare) error {
	statement := &Statement{SQL: tree.Text, shown: shownText(tree.Text, nil), tree: tree.Query, name: tree.Name, fromSQL: true}
	for _, name := range tree.Types {
		t, err := bind.Type(name)
		if err != nil {
			return err
		}
		statement.Params = append(statement.Params, t)
	}
	return s.keep(statement)
}

func (s *Session) executePrepared(p *Portal, tree *parse.Execute) (outcome, error) {
	plan, params, err := s.resolveExecute(p, tree)
	if err != nil {
		return outcome{}, err
	}
	return s.startQuery(p, "SELECT", plan, params)
}

// resolveExecute returns the query that an EXECUTE names, and its parameters.
func (s *Session) resolveExecute(p *Portal, tree *parse.Execute) (*planner.Prepared, []types.Value, error) {
	target, err := s.Statement(tree.Name)
	if err != nil {
		return nil, nil, err
	}
	if _, isQuery := target.tree.(*parse.Select); !isQuery {
		return nil, nil, types.Errorf(types.FeatureNotSupported, "EXECUTE runs only queries, and %q is not one", tree.Name)
	}
	args, err := bind.Arguments(tree.Args, target.Params, s.engine.catalog)
	if err != nil {
		return nil, nil, err
	}
	format := s.textFormat()
	env := &expr.Env{Context: p.ctx, Now: s.now(), Zone: format.Zone, Names: format.Names}
	params := make([]types.Value, len(args))
	for i, arg := range args {
		if params[i], err = arg.Eval(env); err != nil {
			return nil, nil, err
		}
	}
	p.foreign = true
	err = s.refresh(target)
	return target.plan, params, err
}

func (s *Session) deallocate(name string) (tag string, err error) {
	if name == "" {
		s.deallocateAll()
		return "DEALLOCATE ALL", nil
	}
	_, err = s.Statement(name)
	s.CloseStatement(name)
	return "DEALLOCATE", err
}

func (s *Session) deallocateAll() {
	for name := range s.statements {
		if name != "" {
			s.CloseStatement(name)
		}
	}
}
