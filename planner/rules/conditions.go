package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// filtered puts a filter on a node, if there are any conditions.
func filtered(n relational.Node, conditions []expr.Expr) relational.Node {
	if len(conditions) == 0 {
		return n
	}
	return &relational.Filter{Child: n, Condition: expr.Conjoin(conditions)}
}

// projected puts a projection on a node, if there are any columns.
func projected(n relational.Node, columns []relational.Assignment) relational.Node {
	if len(columns) == 0 {
		return n
	}
	return &relational.Project{Child: n, Columns: columns}
}

// unfiltered takes the filter off a node, if it has one.
func unfiltered(n relational.Node) (relational.Node, []expr.Expr) {
	if filter, ok := n.(*relational.Filter); ok {
		return filter.Child, expr.Conjuncts(filter.Condition)
	}
	return n, nil
}

// split returns the items that pass a test and those that do not, each in their order.
func split[T any](items []T, test func(T) bool) (passed, failed []T) {
	for _, item := range items {
		if test(item) {
			passed = append(passed, item)
		} else {
			failed = append(failed, item)
		}
	}
	return passed, failed
}

// reads reports whether e, or a subquery in it, reads any of the slots.
func reads(e expr.Expr, slots []expr.Slot) bool { return relational.ReadsOfExpr(e).Any(slots) }

// readsOnly reports whether e reads no slot but these.
func readsOnly(e expr.Expr, slots []expr.Slot) bool {
	return len(without(relational.ReadsOfExpr(e).Slots, slots)) == 0
}

func without(slots, removed []expr.Slot) []expr.Slot {
	return slices.DeleteFunc(slices.Clone(slots), func(slot expr.Slot) bool { return slices.Contains(removed, slot) })
}

func isVolatile(e expr.Expr) bool { return relational.ReadsOfExpr(e).Volatile }

// isRepeatable reports whether e may be copied, and evaluated in several places.
func isRepeatable(e expr.Expr) bool { return !relational.HasSubquery(e) && !expr.IsVolatile(e) }

// countsBytes reports whether e is one of the byte counts. A query that selects
// one is being measured, so an enclosing query must not make it any cheaper.
func countsBytes(e expr.Expr) bool {
	return e == relational.RadioBytes || e == relational.PayloadBytes || e == relational.MaxPayloadBytes
}

// changesWithEpoch reports whether e itself, leaving aside its operands, may
// give another value in another epoch.
func changesWithEpoch(e expr.Expr) bool {
	switch e := e.(type) {
	case relational.EpochValue, *relational.Subquery:
		return true
	case *expr.Call:
		return e.Func.Volatility != expr.Immutable
	}
	return false
}

// plainSlots returns the slots of those expressions that are plain columns.
func plainSlots(list []expr.Expr) []expr.Slot {
	var slots []expr.Slot
	for _, e := range list {
		if column, ok := e.(*expr.Column); ok {
			slots = append(slots, column.Slot)
		}
	}
	return slots
}

// equalityKey matches a condition that a hash table over the inner slots can
// answer. Its right side reads only those, and its left side only others.
func equalityKey(condition expr.Expr, inner []expr.Slot) (relational.JoinKey, bool) {
	left, right, ok := relational.Equality(condition)
	if !ok || isVolatile(condition) {
		return relational.JoinKey{}, false
	}
	if reads(left, inner) {
		left, right = right, left
	}
	ok = reads(right, inner) && readsOnly(right, inner) && !reads(left, inner) && !readsOnly(left, nil)
	return relational.JoinKey{Left: left, Right: right}, ok
}

// equalityKeys separates the conditions that [equalityKey] matches from the rest.
func equalityKeys(conditions []expr.Expr, inner []expr.Slot) (keys []relational.JoinKey, rest []expr.Expr) {
	for _, condition := range conditions {
		if key, ok := equalityKey(condition, inner); ok {
			keys = append(keys, key)
		} else {
			rest = append(rest, condition)
		}
	}
	return keys, rest
}
