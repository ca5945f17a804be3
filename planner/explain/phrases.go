package explain

import (
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

func text(e expr.Expr) string {
	if e == nil {
		return ""
	}
	return e.String()
}

func join[T any](items []T, describe func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = describe(item)
	}
	return strings.Join(parts, ", ")
}

func tableName(log bool) string {
	if log {
		return "readings"
	}
	return "sensors"
}

func all(keepsRepeats bool) string {
	if keepsRepeats {
		return " All"
	}
	return ""
}

func callText(name string, args []expr.Expr) string { return name + "(" + join(args, text) + ")" }

func windowCall(call relational.WindowCall) string {
	if call.Aggregate != nil {
		return call.Aggregate.String()
	}
	return callText(call.Func.Name, call.Args)
}

func sortKey(key relational.SortKey) string {
	s := text(key.Expr)
	if key.Descending {
		s += " DESC"
	}
	switch {
	case key.NullsFirst == key.Descending:
		return s
	case key.NullsFirst:
		return s + " NULLS FIRST"
	}
	return s + " NULLS LAST"
}

func joinKey(key relational.JoinKey) string { return text(key.Left) + " = " + text(key.Right) }

func joinTitle(n *relational.Join) string {
	kind := []string{"Join", "Left Join", "Right Join", "Full Join"}[n.Kind]
	switch {
	case len(n.Keys) > 0:
		return "Hash " + kind
	case n.IsLateral():
		return "Lateral " + kind
	}
	return "Nested Loop " + kind
}

// interval describes inclusive bounds on a column, either of which may be nil.
func interval(column string, low, high expr.Expr) string {
	switch {
	case low != nil && high != nil:
		return column + " BETWEEN " + text(low) + " AND " + text(high)
	case low != nil:
		return column + " >= " + text(low)
	case high != nil:
		return column + " <= " + text(high)
	}
	return ""
}

func tableRanges(n *relational.TableScan) string {
	return join(n.Bounds, func(b relational.Bound) string { return interval(n.Table.Columns()[b.Column].Name, b.Low, b.High) })
}
