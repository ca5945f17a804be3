package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rootward/rootward/types"
)

func arrayFuncs() []*Func {
	anyArray, array, elem, t, n := asValue(types.AnyArray), types.AnyCompatibleArray, types.AnyCompatible, types.Text, types.Int4
	return slices.Concat(
		lax(signature("array_append", array, "add an element at the end", array, elem), func(_ *Env, args []types.Value) (types.Value, error) {
			return joinArrays(args[0], itemsOf(args[0]), args[1:])
		}).alias("||"),
		lax(signature("array_prepend", array, "add an element at the start", elem, array), func(_ *Env, args []types.Value) (types.Value, error) {
			return joinArrays(args[1], args[:1], itemsOf(args[1]))
		}).alias("||"),
		lax(signature("array_cat", array, "join two arrays", array, array), arrayCat).alias("||"),
		[]*Func{
			total1("cardinality", anyArray, sqlInt4, "number of elements", func(a types.Value) int64 { return int64(len(a.Items())) }),
			dimension("array_length", "number of elements along a dimension", func(a types.Value) int { return len(a.Items()) }),
			dimension("array_lower", "first subscript of a dimension", types.Value.Lower),
			dimension("array_upper", "last subscript of a dimension", upper),
			shape("array_ndims", n, "number of dimensions", func(types.Value) types.Value { return types.NewInt(1) }),
			shape("array_dims", t, "the bounds, as text", func(a types.Value) types.Value {
				return types.NewText(fmt.Sprintf("[%d:%d]", a.Lower(), upper(a)))
			}),
			total2("@>", anyArray, anyArray, sqlBool, "has every element of", containsAll),
			total2("<@", anyArray, anyArray, sqlBool, "has only elements of", func(a, b types.Value) bool { return containsAll(b, a) }),
			total2("&&", anyArray, anyArray, sqlBool, "shares an element with", func(a, b types.Value) bool {
				return slices.ContainsFunc(b.Items(), memberOf(a))
			}),
			lax(signature("array_position", n, "subscript of the first element that equals a value", array, elem), arrayPosition),
			lax(signature("array_position", n, "subscript of the first element, from a subscript on, that equals a value", array, elem, n), arrayPosition),
			lax(signature("array_positions", types.Int4Array, "subscripts of the elements that equal a value", array, elem), arrayPositions),
			lax(signature("array_remove", array, "drop the elements that equal a value", array, elem), arrayReplace),
			lax(signature("array_replace", array, "replace the elements that equal a value", array, elem, elem), arrayReplace),
			lax(signature("array_fill", types.AnyArray, "an array of copies of a value", types.AnyElement, types.Int4Array), arrayFill),
			func2("trim_array", anyArray, sqlInt4, anyArray, "drop the last n elements", trimArray),
			generic(signature("array_to_string", t, "join the elements, with optional text for NULL", types.AnyArray, t, t), arrayToString).optional(types.Null),
			lax(signature("string_to_array", types.TextArray, "split at a delimiter, with optional text for NULL", t, t, t), stringToArray).optional(types.Null),
		})
}

func upper(array types.Value) int { return array.Lower() + len(array.Items()) - 1 }

// itemsOf treats NULL as an empty array.
func itemsOf(array types.Value) []types.Value {
	if array.IsNull() {
		return nil
	}
	return array.Items()
}

// boundedArray returns an array, unless it is too large.
func boundedArray(lower int, items []types.Value) (types.Value, error) {
	if int64(lower)+int64(len(items)) > math.MaxInt32 {
		return types.Null, outOfRange(types.Int4)
	}
	return types.NewArrayFrom(lower, items), new(types.Tally).Add(items...)
}

// dimension defines a function that is NULL for a dimension that the array lacks.
func dimension(name, comment string, measure func(types.Value) int) *Func {
	return total2(name, asValue(types.AnyArray), sqlInt4, asValue(types.Int4), comment, func(array types.Value, n int64) types.Value {
		if n != 1 || len(array.Items()) == 0 {
			return types.Null
		}
		return types.NewInt(int64(measure(array)))
	})
}

// shape defines a function that is NULL for an empty array.
func shape(name string, result types.Type, comment string, describe func(types.Value) types.Value) *Func {
	return total1(name, asValue(types.AnyArray), asValue(result), comment, func(array types.Value) types.Value {
		if len(array.Items()) == 0 {
			return types.Null
		}
		return describe(array)
	})
}

// joinArrays returns an array that starts at the same subscript as model.
func joinArrays(model types.Value, first, second []types.Value) (types.Value, error) {
	return boundedArray(model.Lower(), slices.Concat(first, second))
}

func arrayCat(_ *Env, args []types.Value) (types.Value, error) {
	switch a, b := args[0], args[1]; {
	case b.IsNull():
		return a, nil
	case len(itemsOf(a)) == 0:
		return b, nil
	default:
		return joinArrays(a, a.Items(), b.Items())
	}
}

// memberOf returns a test for being equal to an element, which NULL never is.
func memberOf(array types.Value) func(types.Value) bool {
	sorted := slices.SortedFunc(slices.Values(array.Items()), types.Compare)
	return func(v types.Value) bool {
		_, found := slices.BinarySearchFunc(sorted, v, types.Compare)
		return found && !v.IsNull()
	}
}

func containsAll(a, b types.Value) bool {
	has := memberOf(a)
	return !slices.ContainsFunc(b.Items(), func(v types.Value) bool { return !has(v) })
}

func subscriptsOf(array, wanted types.Value) []types.Value {
	var found []types.Value
	for i, item := range itemsOf(array) {
		if types.Compare(item, wanted) == 0 {
			found = append(found, types.NewInt(int64(array.Lower()+i)))
		}
	}
	return found
}

func arrayPosition(_ *Env, args []types.Value) (types.Value, error) {
	found := subscriptsOf(args[0], args[1])
	if hopeless := len(itemsOf(args[0])) == 0 || args[1].IsNull() && len(found) == 0; !hopeless && len(args) > 2 && args[2].IsNull() {
		return types.Null, types.Errorf(types.NullValueNotAllowed, "initial position must not be null")
	}
	for _, subscript := range found {
		if len(args) == 2 || subscript.Int() >= args[2].Int() {
			return subscript, nil
		}
	}
	return types.Null, nil
}

func arrayPositions(_ *Env, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	return types.NewArray(subscriptsOf(args[0], args[1])), nil
}

// arrayReplace puts args[2], if there is one, in the place of each args[1].
func arrayReplace(_ *Env, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	var items []types.Value
	for _, item := range args[0].Items() {
		if types.Compare(item, args[1]) == 0 {
			items = append(items, args[2:]...)
		} else {
			items = append(items, item)
		}
	}
	return boundedArray(args[0].Lower(), items)
}

func arrayFill(_ *Env, args []types.Value) (types.Value, error) {
	lengths := itemsOf(args[1])
	switch {
	case args[1].IsNull() || slices.ContainsFunc(lengths, types.Value.IsNull):
		return types.Null, types.Errorf(types.NullValueNotAllowed, "dimension values cannot be null")
	case len(lengths) == 0:
		return types.NewArray(nil), nil
	case len(lengths) > 1:
		return types.Null, types.MultidimensionalArray()
	}
	if err := types.CheckArrayItems(int64(uint32(lengths[0].Int()))); err != nil {
		return types.Null, err
	}
	return boundedArray(1, slices.Repeat(args[:1], int(lengths[0].Int())))
}

func trimArray(array types.Value, n int64) (types.Value, error) {
	items := array.Items()
	if n < 0 || n > int64(len(items)) {
		return types.Null, types.Errorf(types.ArraySubscriptError, "number of elements to trim must be between 0 and %d", len(items))
	}
	return types.NewArray(items[:len(items)-int(n)]), nil
}

func arrayToString(env *Env, call *Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return types.Null, nil
	}
	return joinValues(env, func(int) types.Type { return call.Args[0].Type().Elem() }, args[0].Items(), args[1].Text(), args[2])
}

// stringToArray splits into characters if the delimiter is NULL, and not at all if it is empty.
func stringToArray(_ *Env, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	var items []types.Value
	text, delimiter := args[0].Text(), ""
	if text == "" {
		return types.NewArray(nil), nil
	} else if !args[1].IsNull() {
		delimiter = cmp.Or(args[1].Text(), "\x00")
	}
	if err := types.CheckArrayItems(int64(strings.Count(text, delimiter))); err != nil {
		return types.Null, err
	}
	for field := range strings.SplitSeq(text, delimiter) {
		item := types.NewText(field)
		if types.Compare(item, args[2]) == 0 {
			item = types.Null
		}
		items = append(items, item)
	}
	return types.NewArray(items), nil
}
