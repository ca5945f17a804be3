package relational

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Rough sizes of what Go allocates beside the values themselves.
const (
	rowOverheadBytes   = 64  // a slice header, in a slice that doubles
	entryOverheadBytes = 160 // an entry and its key, in a map that doubles
)

// Account is one holder's share of a statement's memory budget.
type Account struct {
	x       *Execution
	purpose string
	bytes   int64
}

// Account opens an account. Its purpose, such as "a sort", appears in the refusal.
func (x *Execution) Account(purpose string) Account { return Account{x: x, purpose: purpose} }

// Charge records that more memory is in use, and fails if the statement is over its budget.
func (a *Account) Charge(bytes int) error {
	a.bytes += int64(bytes)
	a.x.usedBytes += int64(bytes)
	if a.x.usedBytes <= a.x.budgetBytes {
		return nil
	}
	return types.Errorf(types.OutOfMemory, "out of memory for %s", a.purpose).
		WithDetail("One statement may keep %d kB of rows in memory.", a.x.budgetBytes/1024).
		WithHint("Filter or aggregate earlier, select fewer columns, or add a LIMIT.")
}

// Release gives back all that was charged.
func (a *Account) Release() {
	a.x.usedBytes -= a.bytes
	a.bytes = 0
}

// RowBytes estimates the memory that it takes to keep a row.
func RowBytes(row types.Row) int {
	bytes := rowOverheadBytes
	for _, v := range row {
		bytes += v.SizeBytes()
	}
	return bytes
}

// rowStore keeps copies of rows, and charges for them.
type rowStore struct {
	Account
	rows []types.Row
	slab []types.Value // room for the next rows
}

const maxSlabRows = 256

func (s *rowStore) add(row types.Row) error {
	if len(s.slab) < len(row) {
		s.slab = make([]types.Value, len(row)*min(len(s.rows)+1, maxSlabRows))
	}
	kept := s.slab[:len(row):len(row)]
	s.slab = s.slab[len(row):]
	copy(kept, row)
	s.rows = appendDoubling(s.rows, kept)
	return s.Charge(RowBytes(row))
}

// appendDoubling copies a long slice less often than append, which grows it by a quarter.
func appendDoubling[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list)+1)
	}
	return append(list, item)
}

func (s *rowStore) clear() {
	s.Release()
	s.rows, s.slab = nil, nil
}

// keyTable numbers the different rows that it is shown from 0, with NULL equal to NULL.
type keyTable struct {
	Account
	numbers map[string]int
	key     []byte
}

// find returns the number of a row, if it has one.
func (t *keyTable) find(row types.Row) (int, bool) {
	t.key = t.key[:0]
	for _, v := range row {
		t.key = types.AppendKey(t.key, v)
	}
	number, ok := t.numbers[string(t.key)]
	return number, ok
}

// add returns the number of a row, and whether the row is new.
func (t *keyTable) add(row types.Row) (number int, isNew bool, err error) {
	if number, ok := t.find(row); ok {
		return number, false, nil
	}
	number = len(t.numbers)
	remember(&t.numbers, string(t.key), number)
	return number, true, t.Charge(len(t.key) + entryOverheadBytes)
}

func (t *keyTable) clear() {
	t.Release()
	t.numbers = nil
}

// rowsIterator yields rows that are in memory, fetching them at the first step.
type rowsIterator struct {
	x       *Execution
	slots   []expr.Slot
	fetch   func() ([]types.Row, error)
	release func()
	rows    []types.Row
}

func (it *rowsIterator) Next() (bool, error) {
	if it.fetch != nil {
		rows, err := it.fetch()
		if err != nil {
			return false, err
		}
		it.rows, it.fetch = rows, nil
	}
	if len(it.rows) == 0 {
		return false, nil
	}
	it.x.load(it.slots, it.rows[0])
	it.rows = it.rows[1:]
	return true, it.x.step()
}

func (it *rowsIterator) Close() {
	if it.release != nil {
		it.release()
	}
}
