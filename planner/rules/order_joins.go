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
	run := joinRun{missing: map[expr.Slot]*joinInput{}}
	run.collect(n)
	tree := run.take(func(in *joinInput) int { return length(in.node) })
	for len(run.inputs) > 0 {
		scores := run.connections()
		right := run.take(func(in *joinInput) int { return scores[in] })
		tree = &relational.Join{Left: tree, Right: right, Condition: run.takeConditions()}
	}
	return filtered(tree, run.volatile)
}

func isPlainJoin(join *relational.Join) bool {
	return join.Kind == relational.InnerJoin && join.Keys == nil
}

// joinRun is what remains to be joined.
type joinRun struct {
	inputs     []*joinInput
	missing    map[expr.Slot]*joinInput // the outputs of inputs
	conditions []joinCondition
	volatile   []expr.Expr // conditions that wait until the end
}

type joinInput struct {
	node           relational.Node
	outputs, reads []expr.Slot
}

type joinCondition struct {
	expr  expr.Expr
	reads []expr.Slot
}

func (r *joinRun) collect(n relational.Node) {
	join, ok := n.(*relational.Join)
	if !ok || !isPlainJoin(join) {
		in := &joinInput{node: reorder(n), outputs: n.Outputs(), reads: relational.FreeSlots(n)}
		r.inputs = append(r.inputs, in)
		for _, slot := range in.outputs {
			r.missing[slot] = in
		}
		return
	}
	r.collect(join.Left)
	r.collect(join.Right)
	for _, condition := range expr.Conjuncts(join.Condition) {
		if outside := relational.ReadsOfExpr(condition); outside.Volatile {
			r.volatile = append(r.volatile, condition)
		} else {
			r.conditions = append(r.conditions, joinCondition{condition, outside.Slots})
		}
	}
}

// awaited returns the remaining inputs that have any of the slots.
func (r *joinRun) awaited(slots []expr.Slot) []*joinInput {
	var inputs []*joinInput
	for _, slot := range slots {
		if in := r.missing[slot]; in != nil && !slices.Contains(inputs, in) {
			inputs = append(inputs, in)
		}
	}
	return inputs
}

// take removes the first input with the best score, among those that are not
// lateral to one that remains. The first that remains never is.
func (r *joinRun) take(score func(*joinInput) int) relational.Node {
	best, bestScore := 0, -1
	for i, in := range r.inputs {
		if s := score(in); s > bestScore && len(r.awaited(in.reads)) == 0 {
			best, bestScore = i, s
		}
	}
	in := r.inputs[best]
	r.inputs = slices.Delete(r.inputs, best, best+1)
	for _, slot := range in.outputs {
		delete(r.missing, slot)
	}
	return in.node
}

// takeConditions removes the conditions that wait for no input.
func (r *joinRun) takeConditions() expr.Expr {
	var ready []expr.Expr
	r.conditions = slices.DeleteFunc(r.conditions, func(c joinCondition) bool {
		if len(r.awaited(c.reads)) > 0 {
			return false
		}
		ready = append(ready, c.expr)
		return true
	})
	return expr.Conjoin(ready)
}

// connections scores the inputs by how they would join what has been taken: 2
// by equality, 1 by some other condition, and 0 not at all.
func (r *joinRun) connections() map[*joinInput]int {
	scores := map[*joinInput]int{}
	for _, c := range r.conditions {
		inputs := r.awaited(c.reads)
		if len(inputs) != 1 || scores[inputs[0]] == 2 {
			continue
		}
		scores[inputs[0]] = 1
		if _, ok := equalityKey(c.expr, inputs[0].outputs); ok {
			scores[inputs[0]] = 2
		}
	}
	return scores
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
