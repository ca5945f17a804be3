package explain

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
)

// Describer turns a plan into steps.
type Describer struct {
	Layout relational.Layout
	// Summaries, if set, returns the steps to show under a gather.
	Summaries func(*relational.Gather) []Step
}

// Describe returns a node with all below it, subqueries last.
func (d Describer) Describe(n relational.Node) Step {
	if narrow, ok := n.(*relational.Narrow); ok {
		return d.Describe(narrow.Child)
	}
	step := d.own(n)
	for _, child := range relational.Children(n) {
		step.Children = append(step.Children, d.Describe(child))
	}
	for _, e := range relational.Exprs(n) {
		step.Children = append(step.Children, d.subqueries(e)...)
	}
	return step
}

func (d Describer) subqueries(e expr.Expr) []Step {
	var steps []Step
	expr.Walk(e, func(e expr.Expr) bool {
		if s, ok := e.(*relational.Subquery); ok {
			step := Step{Title: "Subquery"}
			if len(relational.FreeSlots(s.Plan)) > 0 {
				step.Title = "Correlated Subquery"
			}
			step.Add("Result", text(s.Result))
			step.Children = slices.Concat([]Step{d.Describe(s.Plan)}, d.subqueries(s.Result), d.subqueries(s.Test))
			steps = append(steps, step)
		}
		return true
	})
	return steps
}

// step returns a step with properties, given as a name and a value each.
func step(title string, properties ...string) Step {
	s := Step{Title: title}
	for pair := range slices.Chunk(properties, 2) {
		s.Add(pair[0], pair[1])
	}
	return s
}

// own describes a node without its children.
func (d Describer) own(n relational.Node) Step {
	switch n := n.(type) {
	case *relational.Values:
		return step("Values", "Rows", strconv.Itoa(len(n.Rows)))
	case *relational.TableScan:
		return step("Scan "+n.Table.Name(), "Range", tableRanges(n))
	case *relational.FunctionScan:
		return step("Function Scan", "Call", join(n.Calls, func(c relational.TableCall) string { return callText(c.Func.Name, c.Args) }))
	case *relational.SensorScan:
		return step("Scan "+tableName(n.Log), "Mote Filter", text(n.Filter), "Log Range", interval("time", n.From, n.To))
	case *relational.Gather:
		return d.gather(n)
	case *relational.Filter:
		return step("Filter", "Condition", text(n.Condition))
	case *relational.Project:
		return step("Project", "Columns", join(n.Columns, d.assignment))
	case *relational.Aggregate:
		keys := join(n.Keys, func(key relational.Assignment) string { return text(key.Expr) })
		return step("Aggregate at the base station", "Group Key", keys, "Aggregates", join(n.Calls, aggregate.Call.String))
	case *relational.Window:
		return step("Window", "Functions", join(n.Calls, windowCall), "Partition Key", join(n.PartitionBy, text), "Sort Key", join(n.OrderBy, sortKey))
	case *relational.Sort:
		return step("Sort", "Sort Key", join(n.Keys, sortKey))
	case *relational.Limit:
		return step("Limit", "Count", text(n.Count), "Offset", text(n.Offset), "With Ties", join(n.Ties, text))
	case *relational.Distinct:
		return step("Distinct", "Key", join(n.Keys, text))
	case *relational.Join:
		return step(joinTitle(n), "Hash Key", join(n.Keys, joinKey), "Condition", text(n.Condition))
	case *relational.Lookup:
		return step("Hash Lookup", "Hash Key", join(n.Keys, joinKey))
	case *relational.SetOp:
		return step([]string{"Union", "Intersect", "Except"}[n.Kind] + all(n.All))
	case *relational.With:
		return step("With " + n.CTE.Name)
	case *relational.CTEScan:
		return step("Scan " + n.CTE.Name)
	case *relational.Recursion:
		return step("Recursive Union" + all(n.All))
	case *relational.Sample:
		return step("Each Epoch", "Period", text(n.Period), "Lifetime", text(n.Lifetime), "Epochs", text(n.Epochs), "Duration", text(n.Duration))
	}
	return step(fmt.Sprintf("%T", n))
}

func (d Describer) gather(n *relational.Gather) Step {
	scan := &n.Scan
	title, keys := "Rows from the motes", "Columns"
	if scan.Grouped {
		title, keys = "Aggregate on the motes", "Group Key"
	}
	s := step(title, "Table", tableName(scan.Log), "Log Range", interval("time", scan.From, scan.To), "Mote Filter", text(scan.Filter),
		keys, join(scan.Keys, text), "Aggregates", join(scan.Calls, aggregate.Call.String))
	if scan.Limit > 0 {
		order := join(scan.OrderBy, func(k fragment.SortKey) string {
			return sortKey(relational.SortKey{Expr: scan.Keys[k.Key], Descending: k.Descending, NullsFirst: k.NullsFirst})
		})
		s.Add("Sort Key", order)
		s.AddNumber("Rows Sent at Most", float64(scan.Limit), 0)
	}
	if d.Summaries != nil {
		s.Children = d.Summaries(n)
	}
	return s
}

func (d Describer) assignment(a relational.Assignment) string {
	value, name := text(a.Expr), d.Layout[a.Slot].Name
	if name == value || name == "" || name == "?column?" {
		return value
	}
	return value + " AS " + name
}
