package rules

import "github.com/rootward/rootward/operators/relational"

// pushLimits moves a limit below projections. They are then computed only for
// rows that are returned, and a sort directly below keeps only the rows that it needs.
// EXISTS over the motes' rows gets a limit of one.
func pushLimits(_ *planning, root relational.Node) relational.Node {
	root = rewriteSubqueries(root, func(s *relational.Subquery) *relational.Subquery {
		if s.Kind != relational.ExistsSubquery || !isSelection(s.Plan) {
			return s
		}
		return s.Map(relational.Mapper{Node: func(plan relational.Node) relational.Node {
			return &relational.Limit{Child: plan, Count: bigint(1)}
		}})
	})
	return rewriteEach(root, pushLimit)
}

func pushLimit(limit *relational.Limit) relational.Node {
	project, ok := limit.Child.(*relational.Project)
	if !ok || limit.Ties != nil {
		return limit
	}
	below := &relational.Limit{Child: project.Child, Count: limit.Count, Offset: limit.Offset}
	return &relational.Project{Child: pushLimit(below), Columns: project.Columns}
}
