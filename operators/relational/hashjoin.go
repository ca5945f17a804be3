package relational

import "github.com/rootward/rootward/operators/expr"

// hashJoinIterator keeps the right side in memory, and streams the left.
type hashJoinIterator struct {
	x     *Execution
	join  *Join
	left  Iterator // nil once it has ended
	right *hashIndex

	candidate int  // the next right row to try with the current left row
	settled   bool // the current left row has been yielded

	matched   []bool // by right row, if those without a match are kept
	unmatched int    // the next right row to check for that
	leftSlots []expr.Slot
}

func (it *hashJoinIterator) Next() (bool, error) {
	for it.left != nil {
		if found, err := it.nextMatch(); found || err != nil {
			return found, err
		}
		if !it.settled && it.join.Kind.KeepsLeft() {
			it.settled = true
			it.x.setNull(it.right.slots)
			return true, nil
		}
		if err := it.nextLeft(); err != nil {
			return false, err
		}
	}
	return it.nextUnmatched()
}

func (it *hashJoinIterator) nextMatch() (bool, error) {
	for it.candidate != noRow {
		if err := it.x.step(); err != nil {
			return false, err
		}
		row := it.candidate
		it.candidate = it.right.loadRow(row)
		if pass, err := it.x.holds(it.join.Condition); err != nil {
			return false, err
		} else if pass {
			if it.settled = true; it.matched != nil {
				it.matched[row] = true
			}
			return true, nil
		}
	}
	return false, nil
}

func (it *hashJoinIterator) nextLeft() error {
	more, err := it.left.Next()
	if err != nil {
		return err
	}
	if it.right == nil && (more || it.join.Kind.KeepsRight()) {
		if err := it.build(); err != nil {
			return err
		}
	}
	if !more {
		closeIterator(&it.left)
		return nil
	}
	it.settled = false
	it.candidate, err = it.right.probe(it.join.Keys)
	return err
}

func (it *hashJoinIterator) build() error {
	it.right = newHashIndex(it.x, "a join")
	err := it.right.build(it.join.Right, it.join.Keys)
	if it.join.Kind.KeepsRight() {
		it.matched, it.leftSlots = make([]bool, len(it.right.rows)), it.join.Left.Outputs()
	}
	return err
}

func (it *hashJoinIterator) nextUnmatched() (bool, error) {
	for it.unmatched < len(it.matched) {
		row := it.unmatched
		if it.unmatched++; !it.matched[row] {
			it.x.setNull(it.leftSlots)
			it.right.loadRow(row)
			return true, it.x.step()
		}
	}
	return false, nil
}

func (it *hashJoinIterator) Close() {
	closeIterator(&it.left)
	if it.right != nil {
		it.right.clear()
	}
}
