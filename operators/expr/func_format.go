package expr

import (
	"strconv"
	"strings"

	"github.com/rootward/rootward/types"
)

func formatFuncs() []*Func {
	t, anyValue := types.Text, types.AnyElement
	return []*Func{
		generic(signature("||", t, "join, as text", t, types.AnyNonArray), joinAsText).strictly(),
		generic(signature("||", t, "join, as text", types.AnyNonArray, t), joinAsText).strictly(),
		generic(signature("concat", t, "join the arguments that are not NULL", types.Any), func(env *Env, call *Call, args []types.Value) (types.Value, error) {
			return joinPrinted(env, call.Args, args, "")
		}).variadic(),
		generic(signature("concat_ws", t, "join the arguments that are not NULL, with the first between them", t, types.Any), concatWithSeparator).variadic(),
		generic(signature("format", t, "fill in %s, %I and %L", t), format),
		generic(signature("format", t, "fill in %s, %I and %L", t, types.Any), format).variadic(),
		total1("quote_ident", sqlText, sqlText, "as a name in SQL", QuoteIdent),
		func2("parse_ident", sqlText, sqlBool, asValue(types.TextArray), "the parts of a qualified name", parseIdent).optional(types.NewBool(true)),
		generic(signature("quote_literal", t, "as a string constant in SQL", t), quoteNullable).strictly(),
		generic(signature("quote_literal", t, "as a string constant in SQL", anyValue), quoteNullable).strictly(),
		generic(signature("quote_nullable", t, "as a string constant in SQL, or NULL", t), quoteNullable),
		generic(signature("quote_nullable", t, "as a string constant in SQL, or NULL", anyValue), quoteNullable),
	}
}

// castToText differs from printing for booleans and char(n).
func castToText(env *Env, t types.Type, v types.Value) (string, error) {
	text, err := findCast(t, types.Text).convert(env, v)
	if err != nil {
		return "", err
	}
	return text.Text(), nil
}

func joinAsText(env *Env, call *Call, args []types.Value) (types.Value, error) {
	a, err := castToText(env, call.Args[0].Type(), args[0])
	if err != nil {
		return types.Null, err
	}
	b, err := castToText(env, call.Args[1].Type(), args[1])
	if err != nil {
		return types.Null, err
	}
	return sqlText.result(concatenate(a, b))
}

func quoteNullable(env *Env, call *Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.NewText("NULL"), nil
	}
	text, err := castToText(env, call.Args[0].Type(), args[0])
	return boundedText(QuoteLiteral(text), err)
}

// boundedText returns text as a value, unless it is too long.
func boundedText[T string | []byte](text T, err error) (types.Value, error) {
	if err == nil {
		err = types.CheckTextBytes(int64(len(text)))
	}
	return sqlText.result(string(text), err)
}

func concatWithSeparator(env *Env, call *Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	return joinPrinted(env, call.Args[1:], args[1:], args[0].Text())
}

func joinPrinted(env *Env, exprs []Expr, values []types.Value, separator string) (types.Value, error) {
	return joinValues(env, func(i int) types.Type { return exprs[i].Type() }, values, separator, types.Null)
}

// joinValues prints values with a separator between them. It skips NULLs, unless
// there is text to stand for them.
func joinValues(env *Env, typeOf func(i int) types.Type, values []types.Value, separator string, nullText types.Value) (types.Value, error) {
	var text []byte
	format, before := env.format(), ""
	for i, v := range values {
		t := typeOf(i)
		if v.IsNull() {
			t, v = types.Text, nullText
		}
		if !v.IsNull() && len(text) <= types.MaxTextBytes {
			text, before = types.AppendText(append(text, before...), t, v, format), separator
		}
	}
	return boundedText(text, nil)
}

// formatter fills in a template whose specifiers are %[position$][-][width]type.
type formatter struct {
	env  *Env
	call *Call
	args []types.Value
	rest string
	last int // the argument used last
}

func format(env *Env, call *Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	f := formatter{env: env, call: call, args: args, rest: args[0].Text()}
	var text []byte
	for len(text) <= types.MaxTextBytes {
		plain, rest, found := strings.Cut(f.rest, "%")
		if text, f.rest = append(text, plain...), rest; !found {
			break
		}
		field, err := f.specifier()
		if err != nil {
			return types.Null, err
		}
		text = append(text, field...)
	}
	return boundedText(text, nil)
}

func (f *formatter) accept(token string) (found bool) {
	f.rest, found = strings.CutPrefix(f.rest, token)
	return found
}

// number reads digits, if suffix follows them. Otherwise it returns −1.
func (f *formatter) number(suffix string) int {
	after := strings.TrimLeft(f.rest, "0123456789")
	if after == f.rest || !strings.HasPrefix(after, suffix) {
		return -1
	}
	n, _ := strconv.ParseInt(f.rest[:len(f.rest)-len(after)], 10, 32) // too large a number stays too large
	f.rest = after[len(suffix):]
	return int(n)
}

// argument returns the argument at a position, or for −1 the next one.
func (f *formatter) argument(position int) (types.Type, types.Value, error) {
	if f.last++; position >= 0 {
		f.last = position
	}
	switch {
	case position == 0:
		return 0, types.Null, invalidParameter("format specifies argument 0, but arguments are numbered from 1")
	case f.last >= len(f.args):
		return 0, types.Null, invalidParameter("too few arguments for format()")
	}
	return f.call.Args[f.last].Type(), f.args[f.last], nil
}

func (f *formatter) specifier() (string, error) {
	if f.accept("%") {
		return "%", nil
	}
	position, alignLeft := f.number("$"), false
	for f.accept("-") {
		alignLeft = true
	}
	width, err := f.width()
	if err != nil {
		return "", err
	}
	text, err := f.field(position)
	if err != nil {
		return "", err
	}
	return padding(!alignLeft && width > 0)(text, max(width, -width, runeCount(text)), " ")
}

func (f *formatter) width() (int64, error) {
	if !f.accept("*") {
		return int64(max(f.number(""), 0)), nil
	}
	t, v, err := f.argument(f.number("$"))
	if err == nil && !v.IsNull() {
		v, err = types.ParseText(types.Int4, types.FormatText(t, v, nil), nil)
	}
	return v.Int(), err
}

func (f *formatter) field(position int) (string, error) {
	verb := left(f.rest, 1)
	if verb == "" {
		return "", invalidParameter("unterminated format() type specifier").WithHint(`For a single "%%" use "%%%%".`)
	} else if !strings.Contains("sIL", verb) {
		return "", invalidParameter(`unrecognized format() type specifier "%s"`, verb).WithHint(`For a single "%%" use "%%%%".`)
	}
	f.rest = f.rest[1:]
	t, v, err := f.argument(position)
	text := string(types.AppendText(nil, t, v, f.env.format()))
	switch {
	case err != nil || verb == "s":
		return text, err
	case verb == "L" && v.IsNull():
		return "NULL", nil
	case verb == "L":
		return QuoteLiteral(text), nil
	case v.IsNull():
		return "", types.Errorf(types.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	}
	return QuoteIdent(text), nil
}
