package expr

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rootward/rootward/types"
	"github.com/rootward/rootward/types/jsondoc"
)

func jsonEditors() []*Func {
	b, edited := sqlJSONB, asValue(types.JSONB)
	return []*Func{
		func2("||", b, b, edited, "merge two objects, or else join as arrays", jsonConcat),
		func2("-", b, sqlText, edited, "drop a key or a string element", func(d jsondoc.Doc, key string) (types.Value, error) {
			return dropKeys(d, []types.Value{types.NewText(key)})
		}),
		func2("-", b, sqlTextArray, edited, "drop keys or string elements", dropKeys),
		func2("-", b, sqlInt4, edited, "drop an element", func(d jsondoc.Doc, index int64) (types.Value, error) {
			if d.Kind() != jsondoc.Array {
				return types.Null, invalidParameter("cannot delete from %s using integer index", d.Kind())
			}
			return jsonEdit{}.apply(d, []types.Value{types.NewText(strconv.FormatInt(index, 10))})
		}),
		func2("#-", b, sqlTextArray, edited, "drop the value at a path", jsonEdit{}.apply),
		strictN(signature("jsonb_set", b.Type, "put a value at a path", b.Type, types.TextArray, b.Type, types.Bool),
			func(_ *Env, args []types.Value) (types.Value, error) {
				return jsonEdit{value: b.get(args[2]), create: args[3].Bool()}.apply(b.get(args[0]), args[1].Items())
			}).named("jsonb_in", "path", "replacement", "create_if_missing").optional(types.NewBool(true)),
		func1("jsonb_strip_nulls", b, edited, "drop the members whose value is null", func(d jsondoc.Doc) (types.Value, error) {
			return normalize(stripNulls(d), nil)
		}),
		func1("jsonb_pretty", b, asValue(types.Text), "as indented text", func(d jsondoc.Doc) (types.Value, error) {
			return boundedText(appendPretty(nil, d, "\n"), nil)
		}),
	}
}

func normalize(d jsondoc.Doc, err error) (types.Value, error) {
	if err != nil {
		return types.Null, err
	}
	return types.ParseText(types.JSONB, string(d), nil)
}

func arrayDoc(elements []jsondoc.Doc) jsondoc.Doc {
	text := []byte{'['}
	for _, element := range elements {
		text = append(append(text, element...), ',')
	}
	return jsondoc.Doc(strings.TrimSuffix(string(text), ",") + "]")
}

// objectDoc leaves the order of the keys to [normalize].
func objectDoc(members map[string]jsondoc.Doc) jsondoc.Doc {
	text := []byte{'{'}
	for key, value := range members {
		text = append(append(append(jsondoc.AppendString(text, key), ':'), value...), ',')
	}
	return jsondoc.Doc(strings.TrimSuffix(string(text), ",") + "}")
}

func jsonConcat(a, b jsondoc.Doc) (types.Value, error) {
	if a.Kind() != jsondoc.Object || b.Kind() != jsondoc.Object {
		return normalize(arrayDoc(append(asElements(a), asElements(b)...)), nil)
	}
	members := maps.Collect(a.Members())
	maps.Insert(members, b.Members())
	return normalize(objectDoc(members), nil)
}

func dropKeys(d jsondoc.Doc, keys []types.Value) (types.Value, error) {
	listed := memberOf(types.NewArray(keys))
	switch d.Kind() {
	case jsondoc.Object:
		members := maps.Collect(d.Members())
		maps.DeleteFunc(members, func(key string, _ jsondoc.Doc) bool { return listed(types.NewText(key)) })
		return normalize(objectDoc(members), nil)
	case jsondoc.Array:
		return normalize(arrayDoc(slices.DeleteFunc(asElements(d), func(element jsondoc.Doc) bool {
			return element.Kind() == jsondoc.String && listed(docText(element))
		})), nil)
	}
	return types.Null, invalidParameter("cannot delete from scalar")
}

// jsonEdit puts a value at the end of a path or, if it has none, drops what is there.
type jsonEdit struct {
	value  jsondoc.Doc
	create bool
}

func (e jsonEdit) apply(d jsondoc.Doc, path []types.Value) (types.Value, error) {
	switch {
	case d.Kind() < jsondoc.Array:
		return types.Null, invalidParameter("cannot set or delete a path in a scalar")
	case len(path) == 0 || d.Len() == 0 && !e.create:
		return docValue(d), nil
	}
	return normalize(e.edit(d, path, 0))
}

// edit returns what takes the place of d, which is level steps along the path.
func (e jsonEdit) edit(d jsondoc.Doc, path []types.Value, level int) (_ jsondoc.Doc, err error) {
	switch {
	case level == len(path):
		return e.value, nil
	case path[level].IsNull():
		return "", types.Errorf(types.NullValueNotAllowed, "path element at position %d is null", level+1)
	case d.Kind() == jsondoc.Array:
		return e.editArray(d, path, level)
	case d.Kind() != jsondoc.Object:
		return d, nil
	}
	members, key := maps.Collect(d.Members()), path[level].Text()
	if old, ok := members[key]; ok || e.create && level == len(path)-1 {
		if members[key], err = e.edit(old, path, level+1); members[key] == "" {
			delete(members, key)
		}
	}
	return objectDoc(members), err
}

func (e jsonEdit) editArray(d jsondoc.Doc, path []types.Value, level int) (jsondoc.Doc, error) {
	n, err := strconv.ParseInt(path[level].Text(), 10, 32)
	if err != nil {
		return "", types.Errorf(types.InvalidTextRepresentation, `path element at position %d is not an integer: "%s"`, level+1, path[level].Text())
	}
	elements, index := asElements(d), int(n)
	if index < 0 {
		index += len(elements)
	}
	if 0 <= index && index < len(elements) {
		if elements[index], err = e.edit(elements[index], path, level+1); elements[index] == "" {
			elements = slices.Delete(elements, index, index+1)
		}
	} else if e.create && level == len(path)-1 {
		elements = slices.Insert(elements, min(max(index, 0), len(elements)), e.value)
	}
	return arrayDoc(elements), err
}

func stripNulls(d jsondoc.Doc) jsondoc.Doc {
	switch d.Kind() {
	case jsondoc.Array:
		elements := asElements(d)
		for i, element := range elements {
			elements[i] = stripNulls(element)
		}
		return arrayDoc(elements)
	case jsondoc.Object:
		members := make(map[string]jsondoc.Doc)
		for key, value := range d.Members() {
			if value.Kind() != jsondoc.Null {
				members[key] = stripNulls(value)
			}
		}
		return objectDoc(members)
	}
	return d
}

// appendPretty starts each line with newline, which holds the indentation so far.
func appendPretty(dst []byte, d jsondoc.Doc, newline string) []byte {
	if d.Kind() < jsondoc.Array {
		return append(dst, d...)
	}
	dst = append(dst, d[0])
	inner := newline + "    "
	for parts := d.Parts(); parts.More() && len(dst) <= types.MaxTextBytes; {
		if dst = append(dst, inner...); d.Kind() == jsondoc.Object {
			dst = append(append(dst, parts.Next()...), ": "...)
		}
		if dst = appendPretty(dst, parts.Next(), inner); parts.More() {
			dst = append(dst, ',')
		}
	}
	return append(append(dst, newline...), d[len(d)-1])
}
