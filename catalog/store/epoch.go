package store

import (
	"encoding/binary"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/rootward/rootward/types"
)

const (
	// blockEpochs is how many epochs share one entry of a view's index.
	blockEpochs = 256
	// maxExpiries bounds the epochs that one write removes.
	maxExpiries = 4096
	markBytes   = 3 * 8
)

// Mark places an epoch in time, so that a view can go on from it.
type Mark struct {
	Number int64
	Time   time.Time // on the network's clock
	Stored time.Time // on the wall clock
	Period time.Duration
}

// Epoch collects the rows of one epoch of a view, in their stored form.
type Epoch struct {
	Mark
	view    *View
	extents extents
	rows    []byte
	field   []byte
}

// NewEpoch returns an epoch with no rows.
func NewEpoch(v *View) *Epoch { return &Epoch{view: v, extents: newExtents(v)} }

// Add appends a row. Each value is its length plus one, or 0 for NULL, and then
// its binary form in the PostgreSQL protocol.
func (e *Epoch) Add(row types.Row) {
	e.extents.addRow(row)
	for i, value := range row {
		if value.IsNull() {
			e.rows = append(e.rows, 0)
			continue
		}
		e.field = types.AppendBinary(e.field[:0], e.view.Columns[i].Type, value)
		e.rows = append(binary.AppendUvarint(e.rows, uint64(len(e.field))+1), e.field...)
	}
}

// SizeBytes is the size of the rows so far.
func (e *Epoch) SizeBytes() int { return len(e.rows) }

// Rows reads the rows back.
func (e *Epoch) Rows() *Reader {
	return &Reader{view: e.view, rows: e.rows, row: make(types.Row, len(e.view.Columns)), done: true}
}

func (e *Epoch) encode() []byte {
	var head []byte
	for _, n := range []int64{e.Time.UnixMicro(), e.Stored.UnixMicro(), int64(e.Period)} {
		head = binary.BigEndian.AppendUint64(head, uint64(n))
	}
	return append(e.extents.append(head), e.rows...)
}

// Append stores an epoch whole, and removes those numbered below keepFrom. Its
// number must be above all that the view has stored.
func (s *Store) Append(e *Epoch, keepFrom int64) error {
	return s.write(func(tx *bolt.Tx) error {
		epochs, blocks, err := bucketsOf(tx, e.view)
		if err != nil {
			return err
		}
		if last, _ := epochs.Cursor().Last(); last != nil && numberOf(last) >= e.Number {
			return types.Errorf(types.InternalError, "view %q has already stored epoch %d", e.view.Name, numberOf(last))
		}
		epochs.FillPercent, blocks.FillPercent = 1, 1 // keys only ever rise
		if err := put(epochs, numberKey(e.Number), e.encode()); err != nil {
			return err
		}
		if err := index(blocks, e); err != nil {
			return err
		}
		if err := expire(epochs, keepFrom); err != nil {
			return err
		}
		oldest, _ := epochs.Cursor().Seek(numberKey(0))
		return expire(blocks, numberOf(oldest)/blockEpochs)
	})
}

func bucketsOf(tx *bolt.Tx, v *View) (epochs, blocks *bolt.Bucket, err error) {
	epochs, blocks = tx.Bucket(v.epochsBucket()), tx.Bucket(v.blocksBucket())
	switch {
	case epochs == nil && blocks == nil:
		return nil, nil, types.Errorf(types.UndefinedTable, "materialized view %q has been dropped", v.Name)
	case epochs == nil || blocks == nil:
		return nil, nil, damage("part of view " + v.Name + " is missing")
	}
	return epochs, blocks, nil
}

// index widens the extents of an epoch's block.
func index(blocks *bolt.Bucket, e *Epoch) error {
	key, block := numberKey(e.Number/blockEpochs), slices.Clone(e.extents)
	if record := blocks.Get(key); record != nil {
		content, err := contentOf(key, record)
		if err != nil {
			return err
		}
		block.addEncoded(content)
	}
	return put(blocks, key, block.append(nil))
}

func expire(bucket *bolt.Bucket, keepFrom int64) error {
	var old []int64
	cursor := bucket.Cursor()
	for key, _ := cursor.First(); key != nil && numberOf(key) < keepFrom && len(old) < maxExpiries; key, _ = cursor.Next() {
		old = append(old, numberOf(key))
	}
	for _, number := range old {
		if err := remove(bucket, numberKey(number)); err != nil {
			return err
		}
	}
	return nil
}

// Last returns the mark of a view's newest epoch, which is zero if it has none.
func (s *Store) Last(v *View) (mark Mark, err error) {
	err = s.read(func(tx *bolt.Tx) error {
		epochs, _, err := bucketsOf(tx, v)
		if err != nil {
			return err
		}
		key, record := epochs.Cursor().Last()
		if key == nil {
			return nil
		}
		content, err := contentOf(key, record)
		if err != nil {
			return err
		}
		mark = Mark{
			Number: numberOf(key), Time: time.UnixMicro(numberOf(content)).UTC(),
			Stored: time.UnixMicro(numberOf(content[8:])).UTC(), Period: time.Duration(numberOf(content[16:])),
		}
		return nil
	})
	return mark, err
}
