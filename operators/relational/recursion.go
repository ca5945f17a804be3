package relational

import "github.com/rootward/rootward/operators/expr"

// Recursion is the UNION of a recursive WITH query, and stands as the Query of
// a [With]. It yields Seed's rows, and then Step's for as long as there are any.
type Recursion struct {
	// Working holds the previous round's rows, for a [CTEScan] in Step. It is
	// not the CTE of the With.
	Working    *CTE
	Seed, Step Input
	All        bool
	Slots      []expr.Slot
}

// Outputs implements [Node].
func (n *Recursion) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node].
func (n *Recursion) Map(m Mapper) Node {
	return &Recursion{Working: n.Working, Seed: m.input(n.Seed), Step: m.input(n.Step), All: n.All, Slots: n.Slots}
}

func (n *Recursion) open(x *Execution) (Iterator, error) {
	return &recursionIterator{
		node:    n,
		input:   inputReader{x: x, input: n.Seed},
		working: &cteState{},
		round:   newCTEBuffer(x),
		seen:    keyTable{Account: x.Account("a recursive query")},
	}, nil
}

type recursionIterator struct {
	node    *Recursion
	input   inputReader
	working *cteState  // the previous round's rows
	round   *cteBuffer // this round's
	seen    keyTable
}

func (it *recursionIterator) Next() (bool, error) {
	for {
		more, err := it.input.next()
		if err != nil || !more && len(it.round.rows) == 0 {
			return false, err
		}
		if !more {
			it.startRound()
			continue
		}
		if !it.node.All {
			if _, isNew, err := it.seen.add(it.input.row); err != nil {
				return false, err
			} else if !isNew {
				continue
			}
		}
		it.input.x.load(it.node.Slots, it.input.row)
		return true, it.round.add(it.input.row)
	}
}

func (it *recursionIterator) startRound() {
	x := it.input.x
	it.input.switchTo(it.node.Step)
	it.working.close()
	it.round.complete = true
	it.working, it.round = &cteState{buffer: it.round}, newCTEBuffer(x)
	remember(&x.ctes, it.node.Working, it.working)
}

func (it *recursionIterator) Close() {
	it.input.close()
	it.working.close()
	it.round.drop()
	it.seen.clear()
}
