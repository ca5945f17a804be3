package expr

import (
	"bytes"
	"slices"

	"github.com/rootward/rootward/types"
	"github.com/rootward/rootward/types/jsondoc"
)

func jsonBuilders() []*Func {
	list := []*Func{
		building("row_to_json", types.JSON, "a row as a JSON object", (*jsonWriter).single, types.Record).strictly(),
		building("array_to_json", types.JSON, "an array as a JSON array", (*jsonWriter).single, types.AnyArray).strictly(),
	}
	for _, t := range []types.Type{types.JSON, types.JSONB} {
		list = append(list,
			building("to_"+t.Name(), t, "any value as JSON", (*jsonWriter).single, types.AnyElement).strictly(),
			building(t.Name()+"_build_array", t, "an empty array", (*jsonWriter).array),
			building(t.Name()+"_build_array", t, "an array of the arguments", (*jsonWriter).array, types.Any).variadic(),
			building(t.Name()+"_build_object", t, "an empty object", (*jsonWriter).object),
			building(t.Name()+"_build_object", t, "an object of alternating keys and values", (*jsonWriter).object, types.Any).variadic())
	}
	return list
}

func building(name string, result types.Type, comment string, write func(*jsonWriter, []Expr, []types.Value) error, args ...types.Type) *Func {
	return generic(signature(name, result, comment, args...), func(env *Env, call *Call, values []types.Value) (types.Value, error) {
		w := jsonWriter{format: env.format()}
		if err := write(&w, call.Args, values); err != nil {
			return types.Null, err
		}
		if err := types.CheckTextBytes(int64(len(w.text))); err != nil {
			return types.Null, err
		}
		return types.ParseText(result, string(w.text), nil)
	})
}

// jsonWriter writes SQL values as JSON, spaced as PostgreSQL spaces them. It
// stops adding values once the text is too long.
type jsonWriter struct {
	format *types.Format
	text   []byte
}

func (w *jsonWriter) put(s string) { w.text = append(w.text, s...) }

// list writes n items between two brackets.
func (w *jsonWriter) list(brackets, separator string, n int, item func(i int)) {
	w.put(brackets[:1])
	for i := 0; i < n && len(w.text) <= types.MaxTextBytes; i++ {
		if i > 0 {
			w.put(separator)
		}
		item(i)
	}
	w.put(brackets[1:])
}

func (w *jsonWriter) single(exprs []Expr, values []types.Value) error {
	w.value(exprs[0].Type(), values[0])
	return nil
}

func (w *jsonWriter) array(exprs []Expr, values []types.Value) error {
	w.list("[]", ", ", len(values), func(i int) { w.value(exprs[i].Type(), values[i]) })
	return nil
}

func (w *jsonWriter) object(exprs []Expr, values []types.Value) error {
	if len(values)%2 != 0 {
		return invalidParameter("argument list must have even number of elements").WithHint("Give alternating keys and values.")
	}
	for i := 0; i < len(values); i += 2 {
		if t := exprs[i].Type(); values[i].IsNull() {
			return invalidParameter("argument %d: key must not be null", i+1)
		} else if t.Kind() >= types.KindArray || t == types.JSON || t == types.JSONB {
			return invalidParameter("key value must be scalar, not array, composite, or json")
		}
	}
	w.list("{}", ", ", len(values)/2, func(i int) {
		w.text = jsondoc.AppendString(w.text, w.scalarText(exprs[2*i].Type(), values[2*i]))
		w.put(" : ")
		w.value(exprs[2*i+1].Type(), values[2*i+1])
	})
	return nil
}

func (w *jsonWriter) value(t types.Type, v types.Value) {
	switch {
	case v.IsNull():
		w.put("null")
	case v.Kind() == types.KindArray:
		w.list("[]", ",", len(v.Items()), func(i int) { w.value(t.Elem(), v.Items()[i]) })
	case v.Kind() == types.KindRecord:
		w.list("{}", ",", len(v.Items()), func(i int) {
			w.text = append(jsondoc.AppendString(w.text, v.Columns()[i].Name), ':')
			w.value(v.Columns()[i].Type, v.Items()[i])
		})
	default:
		text := w.scalarText(t, v)
		if t == types.JSON || t == types.JSONB || t == types.Bool || slices.Contains(numberTypes, t) && text[len(text)-1] <= '9' {
			w.put(text)
		} else {
			w.text = jsondoc.AppendString(w.text, text)
		}
	}
}

// scalarText prints a value, with booleans in full and timestamps as ISO 8601 has them.
func (w *jsonWriter) scalarText(t types.Type, v types.Value) string {
	text := types.AppendText(nil, t, v, w.format)
	switch {
	case t == types.Bool:
		return (&Const{Value: v, Typ: t}).String()
	case t != types.Timestamp && t != types.Timestamptz || types.IsInfinite(v.Int()):
		return string(text)
	}
	text[bytes.IndexByte(text, ' ')] = 'T'
	if end := len(bytes.TrimSuffix(text, []byte(" BC"))); t == types.Timestamptz && text[end-3] != ':' {
		text = slices.Insert(text, end, ':', '0', '0')
	}
	return string(text)
}
