package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// CTE is the identity of a WITH query or of a recursion's working table.
// Nodes refer to it by its address.
type CTE struct{ Name string }

// With makes one query readable by the [CTEScan] nodes in Body, which share one
// evaluation of it. Several WITH queries nest, with the first outermost.
type With struct {
	CTE   *CTE
	Query Input
	Body  Node
	// Materialized forbids merging the query into its only reader.
	Materialized bool
}

// Outputs implements [Node].
func (n *With) Outputs() []expr.Slot { return n.Body.Outputs() }

// Map implements [Node].
func (n *With) Map(m Mapper) Node {
	return &With{CTE: n.CTE, Query: m.input(n.Query), Body: m.node(n.Body), Materialized: n.Materialized}
}

// CTEScan reads the query of an enclosing [With], or the working table of an
// enclosing [Recursion].
type CTEScan struct {
	CTE   *CTE
	Slots []expr.Slot // new slots, one for each column of the query
}

// Outputs implements [Node].
func (n *CTEScan) Outputs() []expr.Slot { return n.Slots }

// Map implements [Node].
func (n *CTEScan) Map(Mapper) Node { return n }

func (n *With) open(x *Execution) (Iterator, error) {
	state := &cteState{query: n.Query}
	remember(&x.ctes, n.CTE, state)
	body, err := n.Body.open(x)
	if err != nil {
		state.close()
		return nil, err
	}
	return &withIterator{Iterator: body, state: state}, nil
}

type withIterator struct {
	Iterator
	state *cteState
}

func (it *withIterator) Close() {
	it.Iterator.Close()
	it.state.close()
}

// cteState is a WITH query while its [With] is open, or one round of a working table.
type cteState struct {
	query  Input // has no node in a working table
	buffer *cteBuffer
}

// current returns the query's rows as of the current epoch.
func (s *cteState) current(x *Execution) (*cteBuffer, error) {
	if s.buffer != nil && (s.query.Node == nil || s.buffer.at.epochIndex == x.epochIndex) {
		return s.buffer, nil
	}
	// Two runs of the query cannot be under way at once, since they share its slots.
	for s.buffer != nil && s.buffer.holders > 1 && !s.buffer.complete {
		if err := s.buffer.extend(); err != nil {
			return nil, err
		}
	}
	s.close()
	s.buffer = newCTEBuffer(x)
	s.buffer.source = inputReader{x: x, input: s.query}
	return s.buffer, nil
}

func (s *cteState) close() {
	if s.buffer != nil {
		s.buffer.drop()
		s.buffer = nil
	}
}

// cteBuffer holds as many rows of a WITH query as its readers have asked for.
type cteBuffer struct {
	rowStore
	source   inputReader
	at       moment
	complete bool
	holders  int // its cteState and its readers
}

func newCTEBuffer(x *Execution) *cteBuffer {
	return &cteBuffer{rowStore: rowStore{Account: x.Account("a WITH query")}, at: x.moment(), holders: 1}
}

// extend reads one more row, or finds that there is none.
func (b *cteBuffer) extend() error {
	defer b.x.enter(b.x.enter(b.at))
	more, err := b.source.next()
	if more {
		return b.add(b.source.row)
	}
	b.complete = true
	b.source.close()
	return err
}

func (b *cteBuffer) drop() {
	if b.holders--; b.holders == 0 {
		b.source.close()
		b.clear()
	}
}

func (n *CTEScan) open(x *Execution) (Iterator, error) {
	state := x.ctes[n.CTE]
	if state == nil {
		return nil, types.Errorf(types.InternalError, "WITH query %q is read outside its scope", n.CTE.Name)
	}
	buffer, err := state.current(x)
	if err != nil {
		return nil, err
	}
	buffer.holders++
	return &cteIterator{buffer: buffer, slots: n.Slots}, nil
}

type cteIterator struct {
	buffer *cteBuffer
	slots  []expr.Slot
	row    int
}

func (it *cteIterator) Next() (bool, error) {
	b := it.buffer
	for it.row == len(b.rows) {
		if b.complete {
			return false, nil
		}
		if err := b.extend(); err != nil {
			return false, err
		}
	}
	b.x.load(it.slots, b.rows[it.row])
	it.row++
	return true, b.x.step()
}

func (it *cteIterator) Close() { it.buffer.drop() }
