package expr

import (
	"github.com/rootward/rootward/operators/expr/pattern"
	"github.com/rootward/rootward/types"
	"github.com/rootward/rootward/types/jsondoc"
)

func textTableFuncs() []*TableFunc {
	t := types.Text
	return []*TableFunc{
		(&TableFunc{
			Signature: signature("string_to_table", t, "split at a delimiter, with optional text for NULL", t, t, t),
			Rows: func(env *Env, args []types.Value) (NextRow, error) {
				fields, err := stringToArray(env, args)
				return eachValue(itemsOf(fields)), err
			},
		}).optional(types.Null),
		strictTable(signature("regexp_matches", types.TextArray, "the groups of the first match, or with the flag g of each", t, t, t), regexpMatches).optional(noFlags),
		strictTable(signature("regexp_split_to_table", t, "split at the matches", t, t, t), regexpSplit).optional(noFlags),
	}
}

func regexpMatches(_ *Env, args []types.Value) (NextRow, error) {
	re, err := pattern.Compile(args[1].Text(), args[2].Text())
	if err != nil {
		return nil, err
	}
	matches, err := re.Find(args[0].Text(), re.Global)
	arrays := make([]types.Value, len(matches))
	for i := 0; i < len(matches) && err == nil; i++ {
		arrays[i], err = boundedArray(1, matches[i].Captures(args[0].Text()))
	}
	return eachValue(arrays), err
}

func regexpSplit(_ *Env, args []types.Value) (NextRow, error) {
	re, err := compileLocal("regexp_split_to_table", args[1].Text(), args[2].Text())
	if err != nil {
		return nil, err
	}
	fields, err := re.Split(args[0].Text())
	return eachValue(fields), err
}

func jsonTableFuncs() []*TableFunc {
	var list []*TableFunc
	for _, j := range []types.Type{types.JSON, types.JSONB} {
		key, value, text := jsonColumn{"key", types.Text, docText}, jsonColumn{"value", j, docValue}, jsonColumn{"value", types.Text, docText}
		keys := jsonTable(j, "_object_keys", "the keys of an object", jsondoc.Object, key)
		keys.Columns = nil
		list = append(list, keys,
			jsonTable(j, "_each", "the keys and values of an object", jsondoc.Object, key, value),
			jsonTable(j, "_each_text", "the keys and values of an object, as text", jsondoc.Object, key, text),
			jsonTable(j, "_array_elements", "the elements of an array", jsondoc.Array, value),
			jsonTable(j, "_array_elements_text", "the elements of an array, as text", jsondoc.Array, text))
	}
	return list
}

// jsonColumn is a column that is made from one part of a document.
type jsonColumn struct {
	name    string
	typ     types.Type
	convert func(jsondoc.Doc) types.Value
}

// jsonTable defines a function with a row for each element of an array or member of an object.
func jsonTable(j types.Type, suffix, comment string, kind jsondoc.Kind, columns ...jsonColumn) *TableFunc {
	name := j.Name() + suffix
	f := strictTable(signature(name, columns[0].typ, comment, j), func(_ *Env, args []types.Value) (NextRow, error) {
		d := jsondoc.Of(args[0].Text())
		if d.Kind() != kind {
			return nil, invalidParameter("cannot call %s on a non-%s", name, kind)
		}
		parts, row := d.Parts(), make(types.Row, len(columns))
		return func() (types.Row, error) {
			if !parts.More() {
				return nil, nil
			}
			for i, column := range columns {
				row[i] = column.convert(parts.Next())
			}
			if kind == jsondoc.Object && len(columns) == 1 {
				parts.Next() // the value, which no column shows
			}
			return row, nil
		}, types.CheckJSONEscapes(d)
	})
	for _, column := range columns {
		f.Columns = append(f.Columns, types.Column{Name: column.name, Type: column.typ})
	}
	if len(columns) > 1 {
		f.Result = types.Record
	}
	return f
}
