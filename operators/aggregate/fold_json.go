package aggregate

import (
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

func foldJSONArray(c *Call, env *expr.Env, rows []types.Row) (types.Value, error) {
	element := c.Args[0].Type()
	text := newJSONText(env, "[")
	for i, row := range rows {
		if i > 0 {
			text.WriteString(", ")
			if kind := row[0].Kind(); kind == types.KindArray || kind == types.KindRecord {
				text.WriteString("\n ") // as PostgreSQL lays them out
			}
		}
		if err := text.write(element, row[0]); err != nil {
			return types.Null, err
		}
	}
	return text.finish("]", c.valueType())
}

func foldJSONObject(c *Call, env *expr.Env, rows []types.Row) (types.Value, error) {
	text := newJSONText(env, "{ ")
	for i, row := range rows {
		if i > 0 {
			text.WriteString(", ")
		}
		if err := text.writeKey(c.Args[0].Type(), row[0]); err != nil {
			return types.Null, err
		}
		text.WriteString(" : ")
		if err := text.write(c.Args[1].Type(), row[1]); err != nil {
			return types.Null, err
		}
	}
	return text.finish(" }", c.valueType())
}

// jsonText builds a JSON document from SQL values.
type jsonText struct {
	strings.Builder
	env    *expr.Env
	toJSON *expr.Func
}

func newJSONText(env *expr.Env, opening string) *jsonText {
	text := &jsonText{env: env, toJSON: expr.Find("to_json", types.AnyElement)}
	text.WriteString(opening)
	return text
}

func (t *jsonText) convert(typ types.Type, v types.Value) (string, error) {
	if v.IsNull() {
		return "null", nil
	}
	call := expr.Call{Func: t.toJSON, Args: []expr.Expr{&expr.Const{Value: v, Typ: typ}}, Typ: types.JSON}
	converted, err := call.Eval(t.env)
	if err != nil {
		return "", err
	}
	return converted.Text(), types.CheckTextBytes(int64(t.Len() + len(converted.Text())))
}

func (t *jsonText) write(typ types.Type, v types.Value) error {
	text, err := t.convert(typ, v)
	t.WriteString(text)
	return err
}

func (t *jsonText) writeKey(typ types.Type, key types.Value) error {
	switch {
	case key.IsNull():
		return types.Errorf(types.InvalidParameterValue, "field name must not be null")
	case key.Kind() == types.KindArray || key.Kind() == types.KindRecord || typ == types.JSON || typ == types.JSONB:
		return types.Errorf(types.InvalidParameterValue, "key value must be scalar, not array, composite, or json")
	}
	text, err := t.convert(typ, key)
	if !strings.HasPrefix(text, `"`) {
		text = `"` + text + `"`
	}
	t.WriteString(text)
	return err
}

func (t *jsonText) finish(closing string, result types.Type) (types.Value, error) {
	t.WriteString(closing)
	if result == types.JSONB {
		return types.ParseText(result, t.String(), nil)
	}
	return types.NewText(t.String()), nil
}
