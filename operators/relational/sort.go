package relational

import (
	"math"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Sort orders its child's rows. Ties keep the order in which they came.
type Sort struct {
	Child Node
	Keys  []SortKey
}

// SortKey is one item of ORDER BY.
type SortKey struct {
	Expr       expr.Expr
	Descending bool
	NullsFirst bool // as it applies: true for a bare DESC
}

// Outputs implements [Node].
func (n *Sort) Outputs() []expr.Slot { return n.Child.Outputs() }

// Map implements [Node].
func (n *Sort) Map(m Mapper) Node { return &Sort{Child: m.node(n.Child), Keys: m.sortKeys(n.Keys)} }

func (m Mapper) sortKeys(keys []SortKey) []SortKey {
	return mapEach(m, keys, func(k *SortKey) { k.Expr = m.expr(k.Expr) })
}

// compare orders two values of the key.
func (k SortKey) compare(a, b types.Value) int {
	order := types.Compare(a, b) // puts NULL last
	reversed := k.Descending
	if a.IsNull() || b.IsNull() {
		reversed = k.NullsFirst
	}
	if reversed {
		return -order
	}
	return order
}

func (n *Sort) open(x *Execution) (Iterator, error) { return n.openTop(x, math.MaxInt64), nil }

// openTop yields only the first rows, and keeps few more than those in memory.
func (n *Sort) openTop(x *Execution, top int64) Iterator {
	s := newSorter(x, n.Child, n.Keys, "a sort")
	return &rowsIterator{x: x, slots: s.slots, release: s.clear, fetch: func() ([]types.Row, error) {
		err := s.run(top)
		return s.rows, err
	}}
}

// sorter holds rows that consist of a node's outputs, and then the sort keys.
type sorter struct {
	rowStore
	child Node
	slots []expr.Slot
	keys  []SortKey
}

// minBatchRows is how many rows beyond the wanted ones a top-N sort gathers before it drops some.
const minBatchRows = 512

func newSorter(x *Execution, child Node, keys []SortKey, purpose string) *sorter {
	return &sorter{rowStore: rowStore{Account: x.Account(purpose)}, child: child, slots: child.Outputs(), keys: keys}
}

// run reads the child, and leaves its first rows in order.
func (s *sorter) run(top int64) error {
	keys := make([]expr.Expr, len(s.keys))
	for i, key := range s.keys {
		keys[i] = key.Expr
	}
	var row, worst types.Row // worst is the last row that can still be wanted
	err := s.x.each(s.child, func() (more bool, err error) {
		if row, err = s.x.appendValues(s.x.appendSlots(row[:0], s.slots), keys); err != nil {
			return false, err
		}
		if worst != nil && s.compare(row, worst, len(keys)) >= 0 {
			return true, nil
		}
		if err = s.add(row); err == nil && int64(len(s.rows))-top > max(top, minBatchRows) {
			err = s.keep(top)
			worst = s.rows[len(s.rows)-1]
		}
		return true, err
	})
	if err != nil {
		return err
	}
	return s.keep(top)
}

// compare orders two rows by their first keys.
func (s *sorter) compare(a, b types.Row, keys int) int {
	for i, key := range s.keys[:keys] {
		if order := key.compare(a[len(s.slots)+i], b[len(s.slots)+i]); order != 0 {
			return order
		}
	}
	return 0
}

// keep sorts the rows and drops all but the first, of which there is at least one.
func (s *sorter) keep(top int64) error {
	if len(s.keys) > 0 {
		if err := s.mergeSort(s.rows, make([]types.Row, len(s.rows)/2)); err != nil {
			return err
		}
	}
	if int64(len(s.rows)) <= top {
		return nil
	}
	kept := s.rows[:max(top, 1)]
	s.clear()
	for _, row := range kept {
		if err := s.add(row); err != nil {
			return err
		}
	}
	return nil
}

// mergeSort is stable and, unlike the library's sorts, can be cancelled.
func (s *sorter) mergeSort(rows, scratch []types.Row) error {
	if len(rows) < 2 {
		return nil
	}
	left, right := rows[:len(rows)/2], rows[len(rows)/2:]
	if err := s.mergeSort(left, scratch); err != nil {
		return err
	}
	if err := s.mergeSort(right, scratch); err != nil {
		return err
	}
	if s.compare(left[len(left)-1], right[0], len(s.keys)) <= 0 {
		return nil
	}
	left = scratch[:copy(scratch, left)]
	for i := 0; len(left) > 0; i++ {
		if err := s.x.step(); err != nil {
			return err
		}
		if len(right) > 0 && s.compare(right[0], left[0], len(s.keys)) < 0 {
			rows[i], right = right[0], right[1:]
		} else {
			rows[i], left = left[0], left[1:]
		}
	}
	return nil
}
