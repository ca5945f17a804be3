package exact

import (
	"iter"
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// rows keeps records of at least one field. It sends their types once, and not their names.
type rows struct {
	records []types.Value
	bytes   int
}

func (s *rows) Add(record types.Value) error {
	s.records = append(s.records, record)
	s.bytes += record.SizeBytes()
	return nil
}

func (s *rows) Merge(other summary.Summary) error {
	peer := other.(*rows)
	if len(s.records) > 0 && len(peer.records) > 0 && !slices.EqualFunc(s.records[0].Columns(), peer.records[0].Columns(),
		func(a, b types.Column) bool { return a.Type == b.Type }) {
		return coding.ErrCorrupt
	}
	s.records = append(s.records, peer.records...)
	s.bytes += peer.bytes
	return nil
}

func (s *rows) Shrink()        {}
func (s *rows) SizeBytes() int { return s.bytes }
func (s *rows) Count() int64   { return int64(len(s.records)) }
func (s *rows) Slack() float64 { return 0 }

func (s *rows) Items() iter.Seq2[types.Value, int64] {
	return func(yield func(types.Value, int64) bool) {
		for _, record := range s.records {
			if !yield(record, 1) {
				return
			}
		}
	}
}

func (s *rows) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if w.Gamma(uint64(len(s.records))); len(s.records) == 0 {
		return w.Bytes()
	}
	columns := s.records[0].Columns()
	w.Gamma(uint64(len(columns) - 1))
	for _, column := range columns {
		w.Uint(uint64(column.Type))
	}
	for _, record := range s.records {
		for i, field := range record.Items() {
			summary.WriteNullable(&w, columns[i].Type, field)
		}
	}
	return w.Bytes()
}

func (s *rows) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	count := r.Gamma()
	if count == 0 {
		return r.Rest()
	}
	columns := make([]types.Column, 1+r.Count(r.Gamma(), 5))
	for i := range columns {
		columns[i].Type = types.Type(r.AtMost(r.Uint(), math.MaxUint32))
	}
	for range r.Count(count, len(columns)) {
		fields := make([]types.Value, len(columns))
		for i, column := range columns {
			fields[i] = summary.NextNullable(&r, column.Type)
		}
		_ = s.Add(types.NewRecord(columns, fields)) // it never fails
	}
	return r.Rest()
}

// Answer returns the records as an array.
func (s *rows) Answer(q summary.Question) (summary.Answer, error) {
	if q.Ask != summary.AskRows {
		return summary.Answer{}, summary.Unanswerable(q)
	}
	if len(s.records) == 0 {
		return summary.Answer{}, nil
	}
	return summary.Exactly(types.NewArray(slices.Clip(s.records))), nil
}
