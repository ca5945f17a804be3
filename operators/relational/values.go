package relational

import "github.com/rootward/rootward/operators/expr"

// Values yields a list of rows. One row without columns is the input of a
// SELECT that has no FROM.
type Values struct {
	Slots []expr.Slot
	Rows  [][]expr.Expr // each has one expression for each slot, of that slot's type
}

// Outputs implements [Node].
func (n *Values) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node].
func (n *Values) Map(m Mapper) Node {
	return &Values{Slots: n.Slots, Rows: mapEach(m, n.Rows, func(row *[]expr.Expr) { *row = m.exprs(*row) })}
}

func (n *Values) open(x *Execution) (Iterator, error) {
	return &valuesIterator{x: x, slots: n.Slots, rows: n.Rows}, nil
}

type valuesIterator struct {
	x     *Execution
	slots []expr.Slot
	rows  [][]expr.Expr
}

func (it *valuesIterator) Next() (bool, error) {
	if len(it.rows) == 0 {
		return false, nil
	}
	for i, e := range it.rows[0] {
		v, err := e.Eval(&it.x.env)
		if err != nil {
			return false, err
		}
		it.x.env.Row[it.slots[i]] = v
	}
	it.rows = it.rows[1:]
	return true, it.x.step()
}

func (it *valuesIterator) Close() {}
