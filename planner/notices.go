package planner

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// advise sends the notices that a statement starts with.
func (s *statement) advise() {
	if s.schedule.lifetime > 0 {
		s.rt.notify(types.Notice{Message: fmt.Sprintf("sampling every %s, the shortest period that the batteries allow", s.schedule.period)})
	}
	if s.hidesTrace() {
		s.rt.notify(types.Notice{
			Message: fmt.Sprintf("readings shows the trace only up to the clock, %s", s.timeText(s.env.Now)),
			Detail:  fmt.Sprintf("The trace goes on until %s.", s.timeText(s.rt.Network.Info().End)),
			Hint:    "To see all of it, SET clock = 'end', or start with --at end.",
		})
	}
	relational.Visitor{Node: func(n relational.Node) {
		if agg, ok := n.(*relational.Aggregate); ok && relational.Has[*relational.Gather](agg.Child) {
			s.adviseOnOptions(agg.Calls)
		}
	}}.Walk(s.plan.Root)
}

// hidesTrace reports whether a scan would find more readings with the clock at the end of the replay.
func (s *statement) hidesTrace() bool {
	if s.query.Plan == nil || !s.env.Now.Before(s.rt.Network.Info().End) {
		return false
	}
	return slices.ContainsFunc(s.query.Plan.Scans, func(scan fragment.Scan) bool {
		if !scan.Log || s.schedule.period > 0 && scan.From != nil { // a sliding window follows the clock on purpose
			return false
		}
		if scan.To == nil {
			return true
		}
		to, err := scan.To.Eval(&s.env)
		return err == nil && types.Compare(to, types.NewTime(s.env.Now)) > 0
	})
}

func (s *statement) adviseOnOptions(calls []aggregate.Call) {
	for _, call := range calls {
		if len(call.Options) > 0 {
			s.rt.notify(types.Notice{
				Message: fmt.Sprintf("%s is computed exactly at the base station, so its named arguments have no effect", call.Func.Name),
				Hint:    "EXPLAIN shows what the motes compute.",
			})
		}
	}
}

func (s *statement) notifyTraceEnded(epochs int64) {
	s.rt.notify(types.Notice{
		Message: fmt.Sprintf("the trace ends at %s, and so does the query, after %s", s.timeText(s.rt.Network.Info().End), plural(epochs, "epoch")),
		Hint:    "To replay it from the beginning, SET clock = 'start'.",
	})
}

func (s *statement) warnOfCoverage(epoch *relational.Epoch, joined int) {
	s.rt.notify(types.Notice{
		Warning: true,
		Code:    types.Warning,
		Message: fmt.Sprintf("the answer is partial: epoch %d heard from %.0f of %d motes",
			epoch.Number, math.Min(math.Round(epoch.Coverage*float64(joined)), float64(joined-1)), joined),
		Hint: "This warning comes once. Select coverage() to see the share in every epoch.",
	})
}

func (s *statement) timeText(t time.Time) string {
	return string(types.AppendText(nil, types.Timestamptz, types.NewTime(t), &types.Format{Zone: s.rt.Zone}))
}

func plural(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
