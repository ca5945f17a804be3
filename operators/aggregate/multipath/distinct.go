package multipath

import (
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/keyed"
	"github.com/rootward/rootward/sketch/tally"
	"github.com/rootward/rootward/types"
)

// distinct counts different values. It ignores duplicates by nature, so it needs no origins.
type distinct struct {
	spec    *summary.Spec
	seed    uint64
	counter *tally.Counter
}

func newDistinct(ctx *summary.Context) summary.Summary {
	return &distinct{ctx.Spec, ctx.Seed, tally.NewCounter(tallies.size(ctx.Spec, ctx.Spec.MaxBytes), ctx.Seed)}
}

// A key's low bits hold a float's number of decimals, or hashedTag. The hash is long enough
// that collisions lose under 1% of a billion values, and short enough that ten fit in 48 bytes.
const (
	tagBits   = 4
	hashedTag = 1<<tagBits - 1
	hashBits  = 36
)

// key names a value. Whole numbers and short decimals name themselves, so they list in few bits.
func (d *distinct) key(v types.Value) uint64 {
	switch v.Kind() {
	case types.KindBool, types.KindInt:
		return uint64(v.Int())
	case types.KindFloat:
		if digits, decimals, ok := coding.Decimal(v.Float()); ok && decimals < hashedTag && max(digits, -digits) < 1<<(hashBits-1) {
			return uint64(digits)<<tagBits | uint64(decimals)
		}
	}
	var buffer [32]byte
	return keyed.HashBytes(d.seed, types.AppendKey(buffer[:0], v))>>(64-hashBits)<<tagBits | hashedTag
}

func (d *distinct) Add(v types.Value) error {
	d.counter.Add(d.key(v), 1)
	return nil
}

func (d *distinct) Merge(peer summary.Summary) error {
	other, ok := peer.(*distinct)
	if !ok {
		return mismatch(peer)
	}
	d.counter.Merge(other.counter)
	return nil
}

func (d *distinct) Convert(tree summary.Summary, _ uint64) error {
	values, ok := tree.(summary.Weighted)
	if !ok || values.Slack() > 0 {
		return d.Merge(tree)
	}
	for v := range values.Items() {
		d.counter.Add(d.key(v), 1)
	}
	return nil
}

func (d *distinct) Shrink() {
	if d.spec.MaxBytes > 0 {
		d.counter.Fit(8 * d.spec.MaxBytes)
	} else {
		d.counter.Shrink()
	}
}

func (d *distinct) Encode(dst []byte) []byte { return d.counter.Append(dst) }

func (d *distinct) Decode(src []byte) ([]byte, error) { return d.counter.Decode(src) }

func (d *distinct) Answer(q summary.Question) (summary.Answer, error) {
	if q.Ask != summary.AskDistinct {
		return summary.Answer{}, summary.Unanswerable(q)
	}
	lower, upper := d.counter.Bounds(d.spec.Confidence)
	return estimate{d.counter.Estimate(), lower, upper}.whole(q.Result), nil
}

func distinctBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	return capped(spec, min(exact.List.Bytes(spec, readings, place), tally.ExpectedBytes(tallies.size(spec, spec.MaxBytes))))
}
