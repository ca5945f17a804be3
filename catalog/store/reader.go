package store

import (
	"encoding/binary"
	"io"

	bolt "go.etcd.io/bbolt"

	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// batchBytes is about how much a reader copies out at a time.
const batchBytes = 128 << 10

// Reader reads a view's rows in order of epoch. It holds the file only while it
// copies a batch of whole epochs, so a slow client never delays a writer.
type Reader struct {
	store      *Store
	view       *View
	ranges     []relational.Range
	extents    extents
	next, last int64 // epochs still to read
	done       bool

	rows []byte
	row  types.Row
}

// Read returns the rows of the epochs up to last, leaving out the epochs that
// have no row in the ranges.
func (s *Store) Read(v *View, last int64, ranges []relational.Range) *Reader {
	return &Reader{store: s, view: v, ranges: ranges, extents: newExtents(v), last: last, row: make(types.Row, len(v.Columns))}
}

// Next returns a row that is valid until the next call, or io.EOF.
func (r *Reader) Next() (types.Row, error) {
	if len(r.rows) == 0 && !r.done {
		if err := r.store.read(r.fill); err != nil {
			return nil, err
		}
	}
	if len(r.rows) == 0 {
		return nil, io.EOF
	}
	for i, column := range r.view.Columns {
		length, n := binary.Uvarint(r.rows)
		if n <= 0 || length > uint64(len(r.rows)-n)+1 {
			return nil, types.Errorf(types.DataCorrupted, "a stored row of view %q is cut short", r.view.Name)
		}
		r.rows, r.row[i] = r.rows[n:], types.Null
		if length == 0 {
			continue
		}
		var err error
		if r.row[i], err = types.ParseBinary(column.Type, r.rows[:length-1]); err != nil {
			return nil, err
		}
		r.rows = r.rows[length-1:]
	}
	return r.row, nil
}

// Close does nothing, since a reader holds nothing between calls.
func (r *Reader) Close() {}

func (r *Reader) fill(tx *bolt.Tx) error {
	epochs, blocks, err := bucketsOf(tx, r.view)
	if err != nil {
		return err
	}
	cursor := blocks.Cursor()
	for key, record := cursor.Seek(numberKey(r.next / blockEpochs)); key != nil; key, record = cursor.Next() {
		content, err := contentOf(key, record)
		if err != nil {
			return err
		}
		if !r.extents.mayHold(content, r.ranges) {
			continue
		}
		first := numberOf(key) * blockEpochs
		r.next = max(r.next, first)
		if err := r.copyEpochs(epochs.Cursor(), min(r.last, first+blockEpochs-1)); err != nil || len(r.rows) >= batchBytes {
			return err
		}
	}
	r.done = true
	return nil
}

func (r *Reader) copyEpochs(cursor *bolt.Cursor, last int64) error {
	for key, record := cursor.Seek(numberKey(r.next)); key != nil && len(r.rows) < batchBytes; key, record = cursor.Next() {
		content, err := contentOf(key, record) // which vouches for the key too
		if err != nil || numberOf(key) > last {
			return err
		}
		if content = content[markBytes:]; r.extents.mayHold(content, r.ranges) {
			r.rows = append(r.rows, content[len(r.extents)*extentBytes:]...)
		}
		r.next = numberOf(key) + 1
	}
	return nil
}
