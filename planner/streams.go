package planner

import (
	"time"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// shortReplay is how long, in real time, the rest of a trace may take for a
// step that needs all its input to wait for the end of it.
const shortReplay = time.Minute

// streamCheck finds the steps of a plan that would wait for the end of an endless stream.
type streamCheck struct {
	ctes map[*relational.CTE]*relational.Sample
	err  error
}

// checkStreams refuses a plan that could never give its answer, and reports whether it has no end.
func (s *statement) checkStreams() (endless bool, err error) {
	if s.schedule.lastEpoch != 0 {
		return false, nil
	}
	c := streamCheck{ctes: map[*relational.CTE]*relational.Sample{}}
	endless = c.endless(s.plan.Root) != nil
	net := s.rt.Network
	if end := net.Info().End; c.err != nil && !end.IsZero() && net.Clock().RealTime(end.Sub(s.env.Now)) <= shortReplay {
		return endless, nil
	}
	return endless, c.err
}

// endless returns the sampling clause that keeps a node's rows from ending, or nil.
func (c *streamCheck) endless(n relational.Node) *relational.Sample {
	for _, e := range relational.Exprs(n) {
		c.subqueries(e)
	}
	switch n := n.(type) {
	case *relational.Sample:
		if n.Epochs == nil {
			return n
		}
	case *relational.Limit:
		source := c.endless(n.Child)
		if count, ok := n.Count.(*expr.Const); n.Count == nil || ok && count.Value.IsNull() {
			return source
		}
	case *relational.Aggregate:
		c.mustEnd(n.Child, "an aggregate")
	case *relational.Sort:
		c.mustEnd(n.Child, "ORDER BY")
	case *relational.Window:
		c.mustEnd(n.Child, "a window function")
	case *relational.Lookup:
		c.mustEnd(n.Child, "a correlated subquery")
	case *relational.Join:
		c.mustEnd(n.Right, "a join")
		if !n.Kind.KeepsRight() {
			return c.endless(n.Left)
		}
		c.mustEnd(n.Left, "an outer join")
	case *relational.SetOp:
		first, second := n.Right.Node, n.Left.Node
		if n.Kind == relational.Union {
			first, second = second, first
		}
		c.mustEnd(first, "a set operation")
		return c.endless(second)
	case *relational.Recursion:
		c.mustEnd(n.Seed.Node, "a recursive query")
		c.mustEnd(n.Step.Node, "a recursive query")
	case *relational.With:
		c.ctes[n.CTE] = c.endless(n.Query.Node)
		return c.endless(n.Body)
	case *relational.CTEScan:
		return c.ctes[n.CTE]
	default:
		if children := relational.Children(n); len(children) > 0 {
			return c.endless(children[0])
		}
	}
	return nil
}

func (c *streamCheck) subqueries(e expr.Expr) {
	expr.Walk(e, func(e expr.Expr) bool {
		if s, ok := e.(*relational.Subquery); ok {
			c.mustEnd(s.Plan, "a subquery")
			c.subqueries(s.Result)
			c.subqueries(s.Test)
		}
		return true
	})
}

func (c *streamCheck) mustEnd(n relational.Node, reader string) {
	if sample := c.endless(n); sample != nil && c.err == nil {
		c.err = types.Errorf(types.FeatureNotSupported, "%s would wait forever for the end of this continuous query", reader).
			WithHint("End it with FOR or LIMIT, or move the sampling clause to the end of the statement, which then runs in each epoch.").
			At(sample.Position)
	}
}
