// Package relational is the part of a plan that runs at the base station:
// scans, joins, sorts, aggregates, windows and the epochs of a continuous query.
//
// A tree of [Node] values is both the logical and the physical plan. Any tree
// without a [SensorScan] can run as it stands; the planner's rules turn those
// into [Gather] nodes and make the rest cheaper.
//
// Rows are not passed from node to node. Every column of a statement has its
// own slot, handed out by a [Layout], in one shared row, and an iterator
// produces a row by filling its node's output slots. An expression may read the
// outputs of its node's children, and any slot of an enclosing query, which is
// all there is to a correlated subquery or a lateral join.
//
// Nodes are immutable, so one plan may run many times at once. A node appears in
// a tree only once, and only one node computes a given slot.
//
// It is not a public API.
package relational
