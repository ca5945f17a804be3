package planner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/explain"
	"github.com/rootward/rootward/types"
)

// ExplainOptions are the options of EXPLAIN.
type ExplainOptions struct {
	Analyze bool // run the query, and add what it cost
	JSON    bool
}

// Explain describes how the query would run: as lines of text, or as one JSON document.
func (p *Prepared) Explain(ctx context.Context, rt Runtime, options ExplainOptions) ([]string, error) {
	rt.BeforeWait = nil
	started := time.Now()
	s, err := p.compile(ctx, rt, options.Analyze)
	if err != nil {
		return nil, err
	}
	plan := s.describe()
	var sections []explain.Step
	if s.query.Plan != nil {
		sections = append(sections, s.describeNetwork())
	}
	if options.Analyze {
		measured, err := s.measure(ctx, started)
		if err != nil {
			return nil, err
		}
		sections = append(sections, measured)
	}
	if options.JSON {
		document, err := explain.JSON(plan, sections...)
		return []string{document}, err
	}
	lines := plan.Lines()
	for _, section := range sections {
		lines = append(lines, section.Lines()...)
	}
	return lines, nil
}

func (s *statement) describe() explain.Step {
	step := explain.Describer{Layout: s.plan.Layout, Summaries: s.describeSummaries}.Describe(s.plan.Root)
	for _, p := range s.preliminaries {
		// A preliminary is one row that holds the subquery, in a slot named like its parameter.
		first := explain.Step{Title: "Run first, for " + p.plan.Layout[p.plan.Result[0]].Name, Children: p.describe().Children}
		if p.query.Plan != nil {
			first.AddNumber("Expected Radio Bytes", p.estimate.RadioBytes, 0)
		}
		step.Children = append(step.Children, first)
	}
	return step
}

func (s *statement) describeSummaries(g *relational.Gather) []explain.Step {
	if g.Index >= len(s.estimate.Summaries) {
		return nil
	}
	var steps []explain.Step
	for _, choice := range s.estimate.Summaries[g.Index] {
		var calls []string
		for _, call := range choice.Calls {
			calls = append(calls, g.Scan.Calls[call].String())
		}
		step := explain.Step{Title: "Summary"}
		step.Add("For", strings.Join(calls, ", "))
		step.Add("Method", choice.Method)
		step.Add("Guarantee", choice.Guarantee)
		step.Add("Reason", choice.Reason)
		step.AddNumber("Expected Payload Bytes", choice.PayloadBytes, 0)
		steps = append(steps, step)
	}
	return steps
}

func (s *statement) describeNetwork() explain.Step {
	step := explain.Step{Title: "Network"}
	step.AddNumber("Motes", float64(s.rt.Network.Info().Motes), 0)
	step.Add("Routing", s.query.Options.Routing.String())
	step.Add("Reason", s.estimate.RoutingReason)
	if s.schedule.lifetime > 0 {
		step.Add("Period", fmt.Sprintf("%s, the shortest that the batteries allow", s.schedule.period))
	}
	step.AddNumber("Expected Radio Bytes per Epoch", s.estimate.RadioBytes, 0)
	step.AddNumber("Expected Payload Bytes per Epoch", s.estimate.PayloadBytes, 0)
	return step
}

// measure runs the statement and throws its rows away.
func (s *statement) measure(ctx context.Context, started time.Time) (explain.Step, error) {
	step := explain.Step{Title: "Measured"}
	if s.endless {
		return step, types.Errorf(types.FeatureNotSupported, "EXPLAIN ANALYZE would wait forever for the end of this continuous query").
			WithHint("Add FOR and a number of epochs.")
	}
	rows, err := s.open(ctx)
	if err != nil {
		return step, err
	}
	defer rows.Close()
	count := 0
	for _, err = rows.Next(); err == nil; _, err = rows.Next() {
		count++
	}
	if !errors.Is(err, io.EOF) {
		return step, err
	}
	step.AddNumber("Rows", float64(count), 0)
	if s.query.Plan != nil && rows.epochs.totals.epochs > 0 {
		rows.epochs.totals.describe(&step)
	}
	step.AddNumber("Execution Time (ms)", time.Since(started).Seconds()*1000, 3)
	return step, nil
}

func (t *totals) describe(step *explain.Step) {
	step.AddNumber("Epochs", float64(t.epochs), 0)
	step.AddNumber("Radio Bytes", float64(t.RadioBytes), 0)
	step.AddNumber("Payload Bytes", float64(t.PayloadBytes), 0)
	step.AddNumber("Largest Payload Bytes", float64(t.MaxPayloadBytes), 0)
	step.AddNumber("Packets", float64(t.Packets), 0)
	step.AddNumber("Energy (mJ)", t.EnergyJoules*1000, 3)
	if t.BusiestBytes > 0 {
		step.AddNumber("Busiest Mote", float64(t.Busiest), 0)
		step.AddNumber("Busiest Mote's Bytes in an Epoch", float64(t.BusiestBytes), 0)
	}
	step.AddNumber("Mean Coverage", t.coverageSum/float64(t.epochs), 4)
	step.AddNumber("Lowest Coverage", t.lowestCoverage, 4)
}
