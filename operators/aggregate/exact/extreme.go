package exact

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// extreme keeps the least or the greatest value. Seeing a value twice changes
// nothing, so it serves every routing as it is.
type extreme struct {
	ask   summary.Ask
	input types.Type
	best  types.Value
}

func (e *extreme) Add(v types.Value) error {
	if v.IsNull() {
		return nil
	}
	order := types.Compare(v, e.best)
	if e.best.IsNull() || order < 0 && e.ask == summary.AskMin || order > 0 && e.ask == summary.AskMax {
		e.best = v
	}
	return nil
}

func (e *extreme) Merge(peer summary.Summary) error             { return e.Add(peer.(*extreme).best) }
func (e *extreme) Convert(tree summary.Summary, _ uint64) error { return e.Merge(tree) }
func (e *extreme) Shrink()                                      {}
func (e *extreme) Divide(int)                                   {}
func (e *extreme) Reset()                                       { e.best = types.Null }
func (e *extreme) Encode(dst []byte) []byte                     { return summary.AppendValue(dst, e.input, e.best) }

func (e *extreme) Decode(src []byte) (rest []byte, err error) {
	e.best, rest, err = summary.ReadValue(src, e.input)
	return rest, err
}

func (e *extreme) Answer(q summary.Question) (summary.Answer, error) {
	if q.Ask != e.ask {
		return summary.Answer{}, summary.Unanswerable(q)
	}
	return summary.Exactly(e.best), nil
}
