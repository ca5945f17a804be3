package expr

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

// Coercion fits its argument to a type modifier, as in numeric(5,2).
// [WithModifier] makes it.
type Coercion struct {
	Arg      Expr
	Modifier int32
	// Explicit lets text be cut short without an error.
	Explicit bool
}

// WithModifier fits e to a modifier from [types.Modifier].
func WithModifier(e Expr, modifier int32, explicit bool) Expr {
	if modifier < 0 || !e.Type().TakesModifier() {
		return e
	}
	return &Coercion{Arg: e, Modifier: modifier, Explicit: explicit}
}

// Type implements [Expr].
func (e *Coercion) Type() types.Type { return e.Arg.Type() }

// Eval implements [Expr].
func (e *Coercion) Eval(env *Env) (types.Value, error) {
	if e.Type().Elem() != 0 {
		return evalConverted(env, e.Arg, eachItem(e.fit))
	}
	return evalConverted(env, e.Arg, e.fit)
}

// Children implements [Expr].
func (e *Coercion) Children() []Expr { return []Expr{e.Arg} }

// WithChildren implements [Expr].
func (e *Coercion) WithChildren(c []Expr) Expr {
	return &Coercion{Arg: c[0], Modifier: e.Modifier, Explicit: e.Explicit}
}

func (e *Coercion) String() string {
	arg := e.Arg
	if conversion, ok := arg.(*Conversion); ok {
		arg = conversion.Arg
	}
	return arg.String() + "::" + types.FormatType(e.Type(), e.Modifier)
}

func (e *Coercion) fit(_ *Env, v types.Value) (types.Value, error) {
	t := e.Type()
	if t.Elem() != 0 {
		t = t.Elem()
	}
	switch {
	case t == types.Numeric:
		precision, scale := types.NumericPrecision(e.Modifier)
		return sqlNumeric.result(numeric.Fit(v.Numeric(), precision, scale))
	case t == types.Varchar || t == types.Bpchar:
		return sqlText.result(e.fitText(t, v.Text()))
	case t == types.Interval:
		span := v.Interval()
		if end := types.IntervalEnd(e.Modifier); end != types.Second {
			span = span.Truncate(end)
		}
		span.Micros = e.roundSeconds(span.Micros)
		return types.NewInterval(span), nil
	case t == types.Time:
		return types.NewInt(e.roundSeconds(v.Int())), nil
	case types.IsInfinite(v.Int()):
		return v, nil
	}
	// PostgreSQL rounds the halves of a timestamp away from the year 2000.
	origin := types.Days(2000, 1, 1) * types.MicrosPerDay
	return types.NewInt(origin + e.roundSeconds(v.Int()-origin)), nil
}

func (e *Coercion) roundSeconds(micros int64) int64 {
	step := int64(math.Pow10(6 - types.TimePrecision(e.Modifier)))
	rest := micros % step
	if rounded := micros - rest + 2*rest/step*step; rounded^micros >= 0 || rounded == 0 {
		return rounded
	}
	return micros - rest // the longest intervals cannot round outwards
}

func (e *Coercion) fitText(t types.Type, s string) (string, error) {
	length := types.TextLength(e.Modifier)
	end := runeOffset(s, int64(length))
	if !e.Explicit && unpad(s[end:]) != "" {
		return "", types.Errorf(types.StringDataRightTruncation, "value too long for type %s", types.FormatType(t, e.Modifier))
	}
	if s = s[:end]; t == types.Varchar {
		return s, nil
	}
	if err := types.CheckTextBytes(int64(length)); err != nil {
		return "", err
	}
	return s + strings.Repeat(" ", length-utf8.RuneCountInString(s)), nil
}

// runeOffset returns the bytes that the first n characters of s take.
func runeOffset(s string, n int64) int {
	for offset := range s {
		if n--; n < 0 {
			return offset
		}
	}
	return len(s)
}
