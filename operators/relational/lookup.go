package relational

import "github.com/rootward/rootward/operators/expr"

// Lookup yields the rows of its child whose keys equal values of an enclosing
// query. The child reads no such value, so it runs once in an epoch, into a hash
// table, however often the Lookup does.
type Lookup struct {
	Child Node
	Keys  []JoinKey // Left is over the enclosing query, and Right over the child
}

// Outputs implements [Node].
func (n *Lookup) Outputs() []expr.Slot { return n.Child.Outputs() }

// Map implements [Node].
func (n *Lookup) Map(m Mapper) Node { return &Lookup{Child: m.node(n.Child), Keys: m.joinKeys(n.Keys)} }

type lookupIndex struct {
	*hashIndex
	validity
}

func (n *Lookup) open(x *Execution) (Iterator, error) {
	index := x.lookups[n]
	if index == nil {
		index = &lookupIndex{newHashIndex(x, "a correlated subquery"), validity{ctes: ReadsOf(n.Child).CTEs}}
		remember(&x.lookups, n, index)
	}
	if index.renew(x) {
		index.clear()
		if err := index.build(n.Child, n.Keys); err != nil {
			return nil, err
		}
	}
	first, err := index.probe(n.Keys)
	return &lookupIterator{index: index.hashIndex, row: first}, err
}

type lookupIterator struct {
	index *hashIndex
	row   int
}

func (it *lookupIterator) Next() (bool, error) {
	if it.row == noRow {
		return false, nil
	}
	it.row = it.index.loadRow(it.row)
	return true, it.index.x.step()
}

func (it *lookupIterator) Close() {}
