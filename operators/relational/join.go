package relational

import "github.com/rootward/rootward/operators/expr"

// JoinKind tells which rows without a match a join keeps.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
)

// Join pairs the rows of two nodes. The right side of an inner or left join may
// read the left side's slots, which makes the join lateral. The merged columns
// of USING are a [Project] above it.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	Condition   expr.Expr // nil for a cross join
	// Keys are further conditions, which the planner's rules found fit for a hash table.
	Keys []JoinKey
}

// JoinKey requires an expression over the left side to equal one over the right.
type JoinKey struct{ Left, Right expr.Expr }

// Outputs implements [Node].
func (n *Join) Outputs() []expr.Slot { return appendOutputs(nil, n) }

// appendOutputs fills one slice for a whole run of joins.
func appendOutputs(slots []expr.Slot, n Node) []expr.Slot {
	if join, ok := n.(*Join); ok {
		return appendOutputs(appendOutputs(slots, join.Left), join.Right)
	}
	return append(slots, n.Outputs()...)
}

// Map implements [Node].
func (n *Join) Map(m Mapper) Node {
	return &Join{Kind: n.Kind, Left: m.node(n.Left), Right: m.node(n.Right), Condition: m.expr(n.Condition), Keys: m.joinKeys(n.Keys)}
}

func (m Mapper) joinKeys(keys []JoinKey) []JoinKey {
	return mapEach(m, keys, func(k *JoinKey) { k.Left, k.Right = m.expr(k.Left), m.expr(k.Right) })
}

// KeepsLeft reports whether left rows without a match are kept.
func (k JoinKind) KeepsLeft() bool { return k == LeftJoin || k == FullJoin }

// KeepsRight reports whether right rows without a match are kept.
func (k JoinKind) KeepsRight() bool { return k == RightJoin || k == FullJoin }

// IsLateral reports whether the right side reads the left. Such a join has no Keys.
func (n *Join) IsLateral() bool { return ReadsOf(n.Right).Any(n.Left.Outputs()) }

// rerunsRight reports whether the right side runs for each left row, rather than
// being kept in memory. A function's rows are as cheap to make again as to keep.
func (n *Join) rerunsRight() bool {
	if _, ok := n.Right.(*FunctionScan); ok && n.Keys == nil && !n.Kind.KeepsRight() && !ReadsOf(n.Right).Volatile {
		return true
	}
	return n.IsLateral()
}

func (n *Join) open(x *Execution) (Iterator, error) {
	reruns, known := x.reruns[n]
	if !known {
		reruns = n.rerunsRight()
		remember(&x.reruns, n, reruns)
	}
	left, err := n.Left.open(x)
	if err != nil {
		return nil, err
	}
	if reruns {
		return &lateralIterator{x: x, join: n, left: left}, nil
	}
	return &hashJoinIterator{x: x, join: n, left: left, candidate: noRow, settled: true}, nil
}

// lateralIterator runs the right side afresh for each left row.
type lateralIterator struct {
	x           *Execution
	join        *Join
	left, right Iterator
	matched     bool
}

func (it *lateralIterator) Next() (bool, error) {
	for {
		if it.right == nil {
			if more, err := it.left.Next(); !more || err != nil {
				return false, err
			}
			right, err := it.join.Right.open(it.x)
			if err != nil {
				return false, err
			}
			it.right, it.matched = right, false
		}
		more, err := it.right.Next()
		if err != nil {
			return false, err
		}
		if !more {
			closeIterator(&it.right)
			if !it.matched && it.join.Kind.KeepsLeft() {
				it.x.setNull(it.join.Right.Outputs())
				return true, nil
			}
		} else if pass, err := it.x.holds(it.join.Condition); pass || err != nil {
			it.matched = true
			return pass, err
		}
	}
}

func (it *lateralIterator) Close() {
	it.left.Close()
	closeIterator(&it.right)
}
