package exact

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// maxCount is where a float stops counting exactly.
const maxCount = 1 << 53

// counter counts values. The count is whole unless it has been divided between parents.
type counter struct{ count float64 }

func (c *counter) Add(types.Value) error {
	c.count++
	return nil
}

func (c *counter) Merge(peer summary.Summary) error {
	c.count += peer.(*counter).count
	return nil
}

func (c *counter) Shrink()           {}
func (c *counter) Reset()            { c.count = 0 }
func (c *counter) Divide(shares int) { c.count /= float64(shares) }

func (c *counter) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if w.Bool(isWhole(c.count)); isWhole(c.count) {
		// Counts up to 63 fit the first byte.
		w.Bits(uint64(c.count), 6)
		if w.Bool(c.count >= 64); c.count >= 64 {
			w.Uvarint(uint64(c.count) >> 6)
		}
	} else {
		w.Float(c.count)
	}
	return w.Bytes()
}

func (c *counter) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	if !r.Bool() {
		c.count = checkedCount(&r, r.Float())
		return r.Rest()
	}
	count := r.Bits(6)
	if r.Bool() {
		count |= r.AtMost(r.Uvarint(), maxCount>>6) << 6
	}
	c.count = float64(count)
	return r.Rest()
}

func (c *counter) Answer(q summary.Question) (summary.Answer, error) {
	if q.Ask != summary.AskCount {
		return summary.Answer{}, summary.Unanswerable(q)
	}
	return summary.Exactly(countValue(c.count, q.Result)), nil
}

func countValue(count float64, result types.Type) types.Value {
	if result == types.Float8 {
		return types.NewFloat(count)
	}
	return types.NewInt(int64(math.Round(count)))
}

func isWhole(count float64) bool { return count == math.Trunc(count) }

// writeCount writes a count that other fields follow.
func writeCount(w *coding.Writer, count float64) {
	if w.Bool(isWhole(count)); isWhole(count) {
		w.Delta(uint64(count))
	} else {
		w.Float(count)
	}
}

func nextCount(r *coding.Reader) float64 {
	if r.Bool() {
		return checkedCount(r, float64(r.Delta()))
	}
	return checkedCount(r, r.Float())
}

func checkedCount(r *coding.Reader, count float64) float64 {
	if !(count >= 0 && count <= maxCount) {
		r.Fail(coding.ErrCorrupt)
		return 0
	}
	return count
}
