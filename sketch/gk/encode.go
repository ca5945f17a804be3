package gk

import (
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// maxClasses exceeds the classes of any network.
const maxClasses = 66

// Append appends the summary to dst. The encoding marks its own end, and omits the domain.
func (s *Summary) Append(dst []byte) []byte {
	s.flush()
	if len(s.classes) == 0 {
		s.join(0, nil)
	}
	w := coding.NewWriter(dst)
	var exact multiset.Set
	var before int64
	for _, t := range s.classes[0] {
		exact.Push(t.Key, uint64(t.Low-before))
		before = t.Low
	}
	exact.Write(&w, s.domain)
	w.Gamma(uint64(len(s.classes) - 1))
	for _, t := range s.classes[1:] {
		writeClass(&w, s.domain, t)
	}
	return w.Bytes()
}

// writeClass writes the keys, then for each the rise of its low rank and how far its uncertainty
// falls short of the widest, which after pruning is little.
func writeClass(w *coding.Writer, d coding.Domain, t rank.Table) {
	if w.Gamma(uint64(len(t))); len(t) == 0 {
		return
	}
	keys := make([]int64, len(t))
	for i := range t {
		keys[i] = t[i].Key
	}
	w.Sorted(d, keys)
	widest := uncertainty(t)
	w.Delta(uint64(widest))
	var rises, shortfalls coding.Series
	var before int64
	for i, each := range t {
		if w.Next(&rises, uint64(each.Low-before)); i < len(t)-1 {
			w.Next(&shortfalls, uint64(widest-(each.High-each.Low)))
		}
		before = each.Low
	}
}

func readClass(r *coding.Reader, d coding.Domain) rank.Table {
	keys := r.Sorted(d, nil, r.Gamma())
	if len(keys) == 0 {
		return nil
	}
	t := make(rank.Table, len(keys))
	widest := r.AtMost(r.Delta(), multiset.MaxCount)
	var rises, shortfalls coding.Series
	var before rank.Step
	for i, key := range keys {
		low := before.Low + int64(r.AtMost(r.Next(&rises), uint64(multiset.MaxCount-before.Low)))
		t[i] = rank.Step{Key: key, Bounded: rank.Exactly(low)}
		if i < len(t)-1 {
			t[i].High += int64(widest - r.AtMost(r.Next(&shortfalls), widest))
		}
		if low == 0 || t[i].High < before.High || i > 0 && key == before.Key {
			r.Fail(coding.ErrCorrupt)
		}
		before = t[i]
	}
	return t
}

// Decode fills an empty summary from the front of src, and returns the bytes after it.
// After an error the summary is still empty.
func (s *Summary) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	exact := multiset.Read(&r, s.domain)
	classes := []rank.Table{exact.Table()}
	for range r.AtMost(r.Gamma(), maxClasses) {
		classes = append(classes, readClass(&r, s.domain))
	}
	if rest, err = r.Rest(); err == nil {
		s.classes = classes
	}
	return rest, err
}
