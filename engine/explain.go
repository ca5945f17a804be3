package engine

import (
	"github.com/rootward/rootward/planner"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

func explainOptionsOf(tree *parse.Explain) (options planner.ExplainOptions, err error) {
	for _, o := range tree.Options {
		switch o.Name {
		case "analyze":
			options.Analyze, err = booleanOption(o)
		case "format":
			if options.JSON = o.Value == "json"; !options.JSON && o.Value != "text" {
				err = types.Errorf(types.FeatureNotSupported, "EXPLAIN format %q is not supported", o.Value).
					WithHint("Use text or json.").At(o.Offset())
			}
		case "verbose", "costs", "timing", "summary":
			// Rootward has one level of detail, which is what these ask for when they are on.
			err = requireOption(o, true, o.Name == "verbose")
		case "buffers", "wal", "settings":
			err = requireOption(o, false, false)
		default:
			err = types.Errorf(types.SyntaxError, "unrecognized EXPLAIN option %q", o.Name).At(o.Offset())
		}
		if err != nil {
			break
		}
	}
	return options, err
}

func requireOption(o parse.Option, want, either bool) error {
	got, err := booleanOption(o)
	if err != nil || either || got == want {
		return err
	}
	return types.Errorf(types.FeatureNotSupported, "EXPLAIN (%s %t) is not supported", o.Name, got).At(o.Offset())
}

func explainColumns(options planner.ExplainOptions) []types.Column {
	if options.JSON {
		return []types.Column{{Name: "QUERY PLAN", Type: types.JSON}}
	}
	return []types.Column{{Name: "QUERY PLAN", Type: types.Text}}
}

func (s *Session) explain(p *Portal, tree *parse.Explain) (outcome, error) {
	options, err := explainOptionsOf(tree)
	if err != nil {
		return outcome{}, err
	}
	plan, params := p.Statement.plan, p.params
	if execute, ok := tree.Statement.(*parse.Execute); ok {
		if plan, params, err = s.resolveExecute(p, execute); err != nil {
			return outcome{}, err
		}
	}
	ctx, rt, err := s.runtime(p.ctx, plan, params)
	if err != nil {
		return outcome{}, err
	}
	if options.Analyze && plan.UsesNetwork() {
		if err := s.engine.admitQuery(); err != nil {
			return outcome{}, err
		}
		defer s.engine.releaseQuery()
	}
	lines, err := plan.Explain(ctx, rt, options)
	rows := make(rowList, len(lines))
	for i, line := range lines {
		rows[i] = types.Row{types.NewText(line)}
	}
	return outcome{tag: "EXPLAIN", rows: &rows, columns: p.Statement.Columns}, err
}
