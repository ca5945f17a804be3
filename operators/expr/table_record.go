package expr

import (
	"github.com/rootward/rootward/types"
	"github.com/rootward/rootward/types/jsondoc"
)

func jsonRecordFuncs() []*TableFunc {
	var list []*TableFunc
	for _, j := range []types.Type{types.JSON, types.JSONB} {
		list = append(list,
			jsonRecords(signature(j.Name()+"_to_record", types.Record, "an object as a row", j), false),
			jsonRecords(signature(j.Name()+"_to_recordset", types.Record, "an array of objects as rows", j), true))
	}
	return list
}

// jsonRecords defines a function that reads the defined columns from an object, or from each of an array.
func jsonRecords(s Signature, many bool) *TableFunc {
	return &TableFunc{Signature: s, WithColumns: func(columns []DefinedColumn) *TableFunc {
		f := &TableFunc{Signature: s, Rows: func(env *Env, args []types.Value) (NextRow, error) {
			objects := jsondoc.Doc("[]")
			switch {
			case args[0].IsNull() && !many:
				objects = "[{}]"
			case args[0].IsNull():
			case !many:
				objects = "[" + jsondoc.Of(args[0].Text()) + "]"
			default:
				objects = jsondoc.Of(args[0].Text())
			}
			if objects.Kind() != jsondoc.Array {
				return nil, invalidParameter("cannot call %s on a non-array", s.Name)
			}
			parts := objects.Parts()
			return func() (types.Row, error) {
				if !parts.More() {
					return nil, nil
				}
				return recordOf(env, s.Name, parts.Next(), columns)
			}, types.CheckJSONEscapes(objects)
		}}
		for _, c := range columns {
			f.Columns = append(f.Columns, types.Column{Name: c.Name, Type: c.Type})
		}
		return f
	}}
}

func recordOf(env *Env, function string, object jsondoc.Doc, columns []DefinedColumn) (types.Row, error) {
	if object.Kind() != jsondoc.Object {
		return nil, invalidParameter("%s makes rows only of objects", function)
	}
	members := map[string]jsondoc.Doc{}
	for key, member := range object.Members() {
		members[key] = member
	}
	row := make(types.Row, len(columns))
	for i, c := range columns {
		member, found := members[c.Name]
		if !found {
			continue
		}
		v, err := readMember(env, member, c.Type)
		if err == nil && c.Modifier != types.NoModifier {
			v, err = WithModifier(&Const{Value: v, Typ: c.Type}, c.Modifier, false).Eval(env)
		}
		if err != nil {
			return nil, err
		}
		row[i] = v
	}
	return row, nil
}

// readMember reads JSON as a type's text. A JSON array gives a SQL array its elements.
func readMember(env *Env, d jsondoc.Doc, t types.Type) (types.Value, error) {
	switch {
	case d.Kind() == jsondoc.Null:
		return types.Null, nil
	case t == types.JSON || t == types.JSONB:
		return types.ParseText(t, string(d), env.format())
	case d.Kind() != jsondoc.Array || t.Elem().Array() != t:
		return types.ParseText(t, d.Text(), env.format())
	}
	var items []types.Value
	for element := range d.Elements() {
		if element.Kind() == jsondoc.Array {
			return types.Null, types.Errorf(types.FeatureNotSupported, "arrays of more than one dimension are not supported")
		}
		item, err := readMember(env, element, t.Elem())
		if items = append(items, item); err == nil {
			err = types.CheckArrayItems(int64(len(items)))
		}
		if err != nil {
			return types.Null, err
		}
	}
	return boundedArray(1, items)
}
