package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// orderJoins reorders a run of inner joins so that each table is joined by a
// condition where there is one, and the longest input streams through the rest.
func orderJoins(_ *planning, root relational.Node) relational.Node {
	if !relational.Has[*relational.Join](root) {
		return root
	}
	return rewriteQueries(root, reorder)
}

func reorder(n relational.Node) relational.Node {
	if join, ok := n.(*relational.Join); !ok || !isPlainJoin(join) {
		return n.Map(relational.Mapper{Node: reorder})
	}
	var run joinRun
	run.collect(n)
	volatile, conditions := split(run.conditions, isVolatile)
	run.conditions = conditions
	run.missing = n.Outputs()

	tree := run.take(func(in joinInput) int { return length(in.node) })
	for len(run.inputs) > 0 {
		right := run.take(run.connection)
		var ready []expr.Expr
		ready, run.conditions = split(run.conditions, func(e expr.Expr) bool { return !reads(e, run.missing) })
		tree = &relational.Join{Left: tree, Right: right, Condition: expr.Conjoin(ready)}
	}
	return filtered(tree, volatile)
}

func isPlainJoin(join *relational.Join) bool {
	return join.Kind == relational.InnerJoin && join.Keys == nil
}

// joinRun is what remains to be joined.
type joinRun struct {
	inputs     []joinInput
	conditions []expr.Expr
	missing    []expr.Slot // the outputs of inputs
}

type joinInput struct {
	node    relational.Node
	outputs []expr.Slot
	reads   relational.Reads
}

func (r *joinRun) collect(n relational.Node) {
	if join, ok := n.(*relational.Join); ok && isPlainJoin(join) {
		r.collect(join.Left)
		r.collect(join.Right)
		r.conditions = append(r.conditions, expr.Conjuncts(join.Condition)...)
		return
	}
	r.inputs = append(r.inputs, joinInput{node: reorder(n), outputs: n.Outputs(), reads: relational.ReadsOf(n)})
}

// take removes the first input with the best score, among those that are not
// lateral to one that remains. The first that remains never is.
func (r *joinRun) take(score func(joinInput) int) relational.Node {
	best, bestScore := 0, -1
	for i, in := range r.inputs {
		if in.reads.Any(r.missing) {
			continue
		}
		if s := score(in); s > bestScore {
			best, bestScore = i, s
		}
	}
	in := r.inputs[best]
	r.inputs, r.missing = slices.Delete(r.inputs, best, best+1), without(r.missing, in.outputs)
	return in.node
}

// connection scores an input by how it would join what has been taken: by
// equality, by some other condition, or not at all.
func (r *joinRun) connection(in joinInput) int {
	score := 0
	for _, condition := range r.conditions {
		if !reads(condition, in.outputs) || reads(condition, without(r.missing, in.outputs)) {
			continue
		}
		if _, ok := equalityKey(condition, in.outputs); ok {
			return 2
		}
		score = 1
	}
	return score
}

// length ranks a node by how many rows it may have: a stream of epochs, then a
// log or a stored table, then anything else.
func length(n relational.Node) int {
	if relational.Has[*relational.Sample](n) {
		return 2
	}
	switch n := n.(type) {
	case *relational.Filter:
		return length(n.Child)
	case *relational.Project:
		return length(n.Child)
	case *relational.SensorScan:
		if n.Log {
			return 1
		}
	case *relational.TableScan:
		if _, listed := n.Table.(*relational.ListTable); !listed {
			return 1
		}
	}
	return 0
}
