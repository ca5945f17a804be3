package fragment

import (
	"encoding/binary"
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// maxBatchRows is the most rows in one section.
const maxBatchRows = 4096

// batches is a task's state for a scan that sends rows. A mote encodes its own,
// and passes on its children's as they are, unless a limit lets it drop some.
type batches struct {
	task *Task
	scan *stage
	// pending are the values of count rows that are not yet encoded.
	pending types.Row
	count   int
	seen    map[uint64]bool // the origins of the batches that came by many paths
	body    []byte
}

func (b *batches) reset() {
	b.pending, b.count = b.pending[:0], 0
	clear(b.seen)
}

func (b *batches) wanted() bool { return b.task.everything() }

// tags reports whether rows may reach a mote twice, and so must say where they are from.
func (b *batches) tags() bool { return b.task.step.Multipath || b.task.step.Program.fractional }

func (b *batches) add(env *expr.Env) (more bool, err error) {
	if b.pending, err = evalAll(b.pending, b.scan.Keys, env); err != nil {
		return false, err
	}
	b.count++
	switch limit := b.scan.Limit; {
	case limit > 0 && len(b.scan.OrderBy) == 0:
		return b.count < limit, nil
	case limit > 0 && b.count >= 2*limit+16:
		b.keepFirst()
	case limit == 0 && b.count == maxBatchRows:
		b.task.early = b.appendPending(b.task.early)
	}
	return true, b.task.checkSize()
}

// keepFirst drops the pending rows that lie beyond the limit.
func (b *batches) keepFirst() {
	if b.scan.Limit == 0 || b.count <= b.scan.Limit {
		return
	}
	rows := splitRows(b.pending, b.count)
	slices.SortStableFunc(rows, b.scan.compareRows)
	b.pending, b.count = slices.Concat(rows[:b.scan.Limit]...), b.scan.Limit
}

func splitRows(values types.Row, count int) []types.Row {
	rows, width := make([]types.Row, count), len(values)/count
	for i := range rows {
		rows[i] = values[i*width : (i+1)*width : (i+1)*width]
	}
	return rows
}

func (s *Scan) compareRows(a, b types.Row) int {
	for _, key := range s.OrderBy {
		if order := aggregate.CompareBy(a[key.Key], b[key.Key], key.Descending, key.NullsFirst); order != 0 {
			return order
		}
	}
	return 0
}

func (b *batches) emit(dst []byte) ([]byte, error) { return b.appendPending(dst), nil }

func (b *batches) appendPending(dst []byte) []byte {
	if b.keepFirst(); b.count == 0 {
		return dst
	}
	b.body = appendRows(b.body[:0], b.scan.Keys, b.pending, b.count)
	dst = b.appendBatch(dst, batch{count: b.count, tagged: b.tags(), origin: b.task.ownOrigin(), body: b.body})
	b.pending, b.count = b.pending[:0], 0
	return dst
}

// batch is some encoded rows.
type batch struct {
	count  int
	tagged bool
	origin uint64
	body   []byte
}

func (b *batches) appendBatch(dst []byte, rows batch) []byte {
	s := section{layout: treeLayout, scan: b.scan.number, count: rows.count}
	if rows.tagged {
		s.layout = multipathLayout
	}
	if dst = b.task.step.Program.appendSection(dst, s); rows.tagged {
		dst = binary.AppendUvarint(dst, rows.origin)
	}
	b.task.summaryBytes += len(rows.body)
	return appendSized(dst, rows.body)
}

func (b *batches) absorb(s section, src []byte, from sender) ([]byte, error) {
	rows, rest, err := b.readNew(s, src, from)
	switch {
	case err != nil || rows.count == 0:
	case b.scan.Limit > 0 && !b.tags() && !rows.tagged:
		b.pending, err = readRows(b.pending, b.scan.Keys, rows.body, rows.count)
		if b.count += rows.count; err == nil && b.count >= 2*b.scan.Limit {
			b.keepFirst()
		}
	default:
		rows.tagged = rows.tagged || b.tags()
		b.task.early = b.appendBatch(b.task.early, rows)
	}
	return rest, err
}

// readNew reads a batch. One that has come before is returned empty.
func (b *batches) readNew(s section, src []byte, from sender) (rows batch, rest []byte, err error) {
	if s.layout == mixedLayout || s.count > maxBatchRows {
		return rows, nil, coding.ErrCorrupt
	}
	rows = batch{count: s.count, tagged: s.layout == multipathLayout, origin: from.origin}
	if rows.tagged {
		if rows.origin, src, err = readUvarint(src); err != nil {
			return rows, nil, err
		}
	}
	if rows.body, rest, err = readSized(src); err != nil || !rows.tagged && !b.tags() {
		return rows, rest, err
	}
	if b.seen[rows.origin] {
		return batch{}, rest, nil
	}
	if b.seen == nil {
		b.seen = map[uint64]bool{}
	}
	b.seen[rows.origin] = true
	return rows, rest, nil
}
