package expr

import (
	"strings"

	"github.com/rootward/rootward/types"
)

// comparisons says, for each operator, whether it holds when the left side is
// less than, equal to and greater than the right.
var comparisons = []struct {
	symbol, comment string
	holds           [3]bool
}{
	{"=", "equal", [3]bool{false, true, false}},
	{"<>", "not equal", [3]bool{true, false, true}},
	{"<", "less than", [3]bool{true, false, false}},
	{"<=", "at most", [3]bool{true, true, false}},
	{">", "greater than", [3]bool{false, false, true}},
	{">=", "at least", [3]bool{false, true, true}},
}

var (
	integerTypes = []types.Type{types.Int2, types.Int4, types.Int8}
	floatTypes   = []types.Type{types.Float4, types.Float8}
)

func comparisonOperators() []*Func {
	var list []*Func
	for _, family := range [][]types.Type{integerTypes, floatTypes, {types.Text, types.Name}} {
		for _, left := range family {
			for _, right := range family {
				list = append(list, comparing(left, right, types.Compare)...)
			}
		}
	}
	for _, t := range []types.Type{
		types.Bool, types.Bytea, types.Char, types.OID, types.OIDVector, types.Numeric, types.UUID, types.Date,
		types.Time, types.Timestamp, types.Timestamptz, types.Interval, types.AnyArray, types.Record,
	} {
		list = append(list, comparing(t, t, types.Compare)...)
	}
	list = append(list, comparing(types.XID, types.XID, types.Compare)[:2]...)
	return append(list, comparing(types.Bpchar, types.Bpchar, func(a, b types.Value) int {
		return strings.Compare(unpad(a.Text()), unpad(b.Text()))
	})...)
}

// comparing defines the six comparisons from an order that gives −1, 0 or 1.
func comparing(left, right types.Type, compare func(a, b types.Value) int) []*Func {
	var list []*Func
	for _, c := range comparisons {
		list = append(list, strict(signature(c.symbol, types.Bool, c.comment, left, right),
			func(_ *Env, a, b, _ types.Value) (types.Value, error) {
				return types.NewBool(c.holds[compare(a, b)+1]), nil
			}))
	}
	return list
}

// unpad drops the spaces that fill a char(n).
func unpad(s string) string { return strings.TrimRight(s, " ") }
