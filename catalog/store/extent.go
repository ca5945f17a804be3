package store

import (
	"encoding/binary"
	"math"

	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

const extentBytes = 2 * 8

// extent is the least and greatest value of a column, in an epoch or in a block
// of epochs. Reads skip by extents rather than search by key, because a column
// may have any name, and a replay's time starts again after a restart.
type extent struct {
	column    int
	low, high int64
}

// extents has an entry for each bigint and timestamptz column of a view, which
// are the types of epoch and time.
type extents []extent

func newExtents(v *View) extents {
	var x extents
	for i, column := range v.Columns {
		if column.Type == types.Int8 || column.Type == types.Timestamptz {
			x = append(x, extent{i, math.MaxInt64, math.MinInt64})
		}
	}
	return x
}

func (e *extent) widen(low, high int64) { e.low, e.high = min(e.low, low), max(e.high, high) }

func (x extents) addRow(row types.Row) {
	for i := range x {
		if value := row[x[i].column]; !value.IsNull() {
			x[i].widen(value.Int(), value.Int())
		}
	}
}

func (x extents) addEncoded(encoded []byte) {
	for i := range x {
		x[i].widen(extentAt(encoded, i))
	}
}

func extentAt(encoded []byte, i int) (low, high int64) {
	return numberOf(encoded[i*extentBytes:]), numberOf(encoded[i*extentBytes+8:])
}

func (x extents) append(dst []byte) []byte {
	for _, e := range x {
		dst = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, uint64(e.low)), uint64(e.high))
	}
	return dst
}

// mayHold reports whether rows with the encoded extents can lie in all the ranges.
func (x extents) mayHold(encoded []byte, ranges []relational.Range) bool {
	for i, e := range x {
		low, high := extentAt(encoded, i)
		for _, r := range ranges {
			if r.Column == e.column && (!r.Low.IsNull() && r.Low.Int() > high || !r.High.IsNull() && r.High.Int() < low) {
				return false
			}
		}
	}
	return true
}
