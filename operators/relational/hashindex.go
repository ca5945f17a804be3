package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// hashIndex holds a node's rows, and finds those whose keys equal a probe's.
// Without keys every row matches. NULL matches nothing.
type hashIndex struct {
	rowStore
	slots   []expr.Slot
	keys    keyTable
	chains  []chain // by key number
	next    []int   // by row: the next row with the same key
	unfiled []int   // rows that have a NULL key
	values  types.Row
}

// chain links the rows that have one key, in the order in which they came.
type chain struct{ first, last int }

const noRow = -1

func newHashIndex(x *Execution, purpose string) *hashIndex {
	return &hashIndex{rowStore: rowStore{Account: x.Account(purpose)}, keys: keyTable{Account: x.Account(purpose)}}
}

// build reads a node, and files its rows under the right sides of the keys.
func (h *hashIndex) build(n Node, keys []JoinKey) error {
	h.slots = n.Outputs()
	var row types.Row
	return h.x.each(n, func() (bool, error) {
		number := len(h.rows)
		h.next = append(h.next, noRow)
		row = h.x.appendSlots(row[:0], h.slots)
		if err := h.add(row); err != nil {
			return false, err
		}
		if ok, err := h.evaluate(keys, func(k JoinKey) expr.Expr { return k.Right }); !ok {
			h.unfiled = append(h.unfiled, number)
			return true, err
		}
		key, isNew, err := h.keys.add(h.values)
		if isNew {
			h.chains = append(h.chains, chain{first: number, last: number})
		} else {
			h.next[h.chains[key].last], h.chains[key].last = number, number
		}
		return true, err
	})
}

// probe returns the first row that matches the left sides of the keys.
func (h *hashIndex) probe(keys []JoinKey) (int, error) {
	if len(h.chains) == 0 {
		return noRow, nil
	}
	if ok, err := h.evaluate(keys, func(k JoinKey) expr.Expr { return k.Left }); !ok {
		return noRow, err
	}
	if key, found := h.keys.find(h.values); found {
		return h.chains[key].first, nil
	}
	return noRow, nil
}

// evaluate computes one side of the keys, and reports whether it can match anything.
func (h *hashIndex) evaluate(keys []JoinKey, side func(JoinKey) expr.Expr) (bool, error) {
	h.values = h.values[:0]
	for _, key := range keys {
		v, err := side(key).Eval(&h.x.env)
		if err != nil || v.IsNull() {
			return false, err
		}
		h.values = append(h.values, v)
	}
	return true, nil
}

// loadRow puts a row into its slots, and returns the next one with the same key.
func (h *hashIndex) loadRow(row int) int {
	h.x.load(h.slots, h.rows[row])
	return h.next[row]
}

func (h *hashIndex) clear() {
	h.rowStore.clear()
	h.keys.clear()
	h.chains, h.next, h.unfiled = nil, nil, nil
}

// Equality returns the two sides of a condition that is true exactly when
// their hash keys are equal and not NULL.
func Equality(condition expr.Expr) (left, right expr.Expr, ok bool) {
	call, ok := condition.(*expr.Call)
	if !ok || call.Func.Name != "=" || len(call.Args) != 2 {
		return nil, nil, false
	}
	left, right = call.Args[0], call.Args[1]
	return left, right, StoredAlike(left.Type(), right.Type())
}

// StoredAlike reports whether SQL compares values of two types just as [types.Compare] does.
func StoredAlike(a, b types.Type) bool {
	family := func(t types.Type) types.Type {
		switch t {
		case types.Int2, types.Int4:
			return types.Int8
		case types.Float4:
			return types.Float8
		case types.Name, types.Varchar:
			return types.Text
		}
		return t
	}
	return family(a) == family(b) && a != types.Bpchar && a != types.Record && a != types.JSONB
}
