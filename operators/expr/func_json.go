package expr

import (
	"slices"
	"strconv"

	"github.com/rootward/rootward/types"
	"github.com/rootward/rootward/types/jsondoc"
)

var (
	sqlJSON      = asDoc(types.JSON)
	sqlJSONB     = asDoc(types.JSONB)
	sqlTextArray = native[[]types.Value]{types.TextArray, types.Value.Items, types.NewArray}
)

func asDoc(t types.Type) native[jsondoc.Doc] {
	return native[jsondoc.Doc]{t, func(v types.Value) jsondoc.Doc { return jsondoc.Of(v.Text()) }, docValue}
}

// docValue and docText return a part of a document as JSON and as text. The
// empty Doc stands for a part that is not there.
func docValue(d jsondoc.Doc) types.Value {
	if d == "" {
		return types.Null
	}
	return types.NewText(string(d))
}

func docText(d jsondoc.Doc) types.Value {
	if d.Kind() == jsondoc.Null {
		return types.Null
	}
	return types.NewText(d.Text())
}

func jsonFuncs() []*Func {
	b := sqlJSONB
	list := slices.Concat(comparing(b.Type, b.Type, func(x, y types.Value) int { return jsondoc.Compare(b.get(x), b.get(y)) }), []*Func{
		func2("@>", b, b, sqlBool, "contains", jsonContains),
		func2("<@", b, b, sqlBool, "is contained in", func(x, y jsondoc.Doc) (bool, error) { return jsonContains(y, x) }),
		total2("?", b, sqlText, sqlBool, "has a key or a string element", func(d jsondoc.Doc, key string) bool { return keysOf(d)[key] }),
		total2("?|", b, sqlTextArray, sqlBool, "has any of the keys", func(d jsondoc.Doc, keys []types.Value) bool { return anyKey(d, keys, true) }),
		total2("?&", b, sqlTextArray, sqlBool, "has all of the keys", func(d jsondoc.Doc, keys []types.Value) bool { return !anyKey(d, keys, false) }),
	})
	for _, j := range []native[jsondoc.Doc]{sqlJSON, sqlJSONB} {
		text := native[jsondoc.Doc]{Type: types.Text, put: docText}
		list = slices.Concat(list, accessors(j, j, ">", "", "JSON"), accessors(j, text, ">>", "_text", "text"), []*Func{
			total1(j.Name()+"_typeof", j, sqlText, "the kind of a JSON value", func(d jsondoc.Doc) string { return d.Kind().String() }),
			func1(j.Name()+"_array_length", j, sqlInt4, "number of elements", jsonArrayLength),
		})
	}
	return list
}

// accessors defines the ways to reach a part of a document, which they return as r.
func accessors(j, r native[jsondoc.Doc], arrow, suffix, as string) []*Func {
	return []*Func{
		func2("-"+arrow, j, sqlText, r, "the value of a key, as "+as, func(d jsondoc.Doc, key string) (jsondoc.Doc, error) {
			part, _ := d.Member(key)
			return part, types.CheckJSONEscapes(d)
		}),
		func2("-"+arrow, j, sqlInt4, r, "an element, counted from 0, as "+as, func(d jsondoc.Doc, index int64) (jsondoc.Doc, error) {
			if j.Type == types.JSONB && d.Kind() < jsondoc.Array { // jsonb keeps a scalar as an array of one
				d = "[" + d + "]"
			}
			part, _ := d.Element(int(index))
			return part, types.CheckJSONEscapes(d)
		}),
		func2("#"+arrow, j, sqlTextArray, r, "the value at a path, as "+as, follow),
		strictN(signature(j.Name()+"_extract_path"+suffix, r.Type, "the value at a path, as "+as, j.Type, types.Text),
			func(_ *Env, args []types.Value) (types.Value, error) {
				return r.result(follow(j.get(args[0]), args[1:]))
			}).variadic(),
	}
}

func follow(d jsondoc.Doc, path []types.Value) (jsondoc.Doc, error) {
	err := types.CheckJSONEscapes(d)
	for _, step := range path {
		if step.IsNull() {
			return "", nil
		}
		if index, notNumber := strconv.Atoi(step.Text()); notNumber == nil && d.Kind() == jsondoc.Array {
			d, _ = d.Element(index)
		} else {
			d, _ = d.Member(step.Text())
		}
	}
	return d, err
}

func jsonArrayLength(d jsondoc.Doc) (int64, error) {
	switch d.Kind() {
	case jsondoc.Array:
		return int64(d.Len()), nil
	case jsondoc.Object:
		return 0, invalidParameter("cannot get array length of a non-array")
	}
	return 0, invalidParameter("cannot get array length of a scalar")
}

func jsonContains(a, b jsondoc.Doc) (bool, error) {
	const maxComparedBytes = 1 << 31
	if int64(len(a))*int64(len(b)) > maxComparedBytes {
		return false, types.Errorf(types.ProgramLimitExceeded, "JSON values are too large to test for containment")
	}
	return jsondoc.Contains(a, b), nil
}

// keysOf returns an object's keys, an array's strings, or a string itself.
func keysOf(d jsondoc.Doc) map[string]bool {
	keys := make(map[string]bool)
	for key := range d.Members() {
		keys[key] = true
	}
	for _, element := range asElements(d) {
		if element.Kind() == jsondoc.String {
			keys[element.Text()] = true
		}
	}
	return keys
}

// asElements treats anything but an array as an array of itself.
func asElements(d jsondoc.Doc) []jsondoc.Doc {
	if d.Kind() == jsondoc.Array {
		return slices.Collect(d.Elements())
	}
	return []jsondoc.Doc{d}
}

// anyKey reports whether any of the keys is present, or else whether any is absent.
func anyKey(d jsondoc.Doc, keys []types.Value, present bool) bool {
	has := keysOf(d)
	return slices.ContainsFunc(keys, func(key types.Value) bool { return !key.IsNull() && has[key.Text()] == present })
}
