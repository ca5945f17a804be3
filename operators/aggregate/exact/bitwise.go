package exact

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// The kinds for bit_and, bit_or and bit_xor.
var (
	BitAnd = bitwiseKind(11, func(a, b int64) int64 { return a & b })
	BitOr  = bitwiseKind(12, func(a, b int64) int64 { return a | b })
	BitXor = bitwiseKind(13, func(a, b int64) int64 { return a ^ b })
)

func bitwiseKind(id uint8, combine func(a, b int64) int64) *summary.Kind {
	return &summary.Kind{
		ID: id, Method: Method, Guarantee: "exact", Answers: []summary.Ask{summary.OwnAsk(id)},
		Check: func(spec *summary.Spec) error {
			if spec.Input.Kind() != types.KindInt {
				return types.Errorf(types.DatatypeMismatch, "values of type %s have no bits to combine", spec.Input)
			}
			return nil
		},
		New:   func(*summary.Context) summary.Summary { return &bitwise{combine: combine} },
		Bytes: func(spec *summary.Spec, _ float64, _ summary.Place) float64 { return ValueBytes(spec.Input) },
	}
}

// bitwise combines the bits of integers.
type bitwise struct {
	combine func(a, b int64) int64
	bits    types.Value // NULL until there is a value
}

func (b *bitwise) Add(v types.Value) error {
	if !b.bits.IsNull() {
		v = types.NewInt(b.combine(b.bits.Int(), v.Int()))
	}
	b.bits = v
	return nil
}

func (b *bitwise) Merge(peer summary.Summary) error {
	if other := peer.(*bitwise).bits; !other.IsNull() {
		return b.Add(other)
	}
	return nil
}

func (b *bitwise) Shrink()                  {}
func (b *bitwise) Encode(dst []byte) []byte { return summary.AppendValue(dst, types.Int8, b.bits) }

func (b *bitwise) Decode(src []byte) (rest []byte, err error) {
	b.bits, rest, err = summary.ReadValue(src, types.Int8)
	return rest, err
}

func (b *bitwise) Answer(summary.Question) (summary.Answer, error) {
	return summary.Exactly(b.bits), nil
}
