package expr

import (
	"math"
	"slices"
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
	"github.com/rootward/rootward/types/jsondoc"
)

// numberTypes is the order in which numbers convert implicitly.
var numberTypes = []types.Type{types.Int2, types.Int4, types.Int8, types.Numeric, types.Float4, types.Float8}

// converting makes a cast of a plain function.
func converting[A, R any](context Context, a native[A], r native[R], f func(A) (R, error)) cast {
	return cast{context: context, convert: func(_ *Env, v types.Value) (types.Value, error) { return r.result(f(a.get(v))) }}
}

// mapping makes a cast of a function that cannot fail.
func mapping(context Context, f func(types.Value) types.Value) cast {
	return cast{context: context, convert: func(_ *Env, v types.Value) (types.Value, error) { return f(v), nil }}
}

func numberCast(from, to types.Type) cast {
	i, j := slices.Index(numberTypes, from), slices.Index(numberTypes, to)
	context := Implicit
	if i > j {
		context = Assignment
	}
	switch {
	case from == types.Int4 && to == types.Bool:
		return mapping(Explicit, func(v types.Value) types.Value { return types.NewBool(v.Int() != 0) })
	case from == types.Bool && to == types.Int4:
		return mapping(Explicit, func(v types.Value) types.Value { return types.NewInt(v.Int()) })
	case i < 0 || j < 0:
		return cast{}
	case to.Kind() == types.KindInt:
		return castToInteger(from, integerOf(to), context)
	case to.Kind() == types.KindFloat:
		return castToFloat(from, floatOf(to), context)
	case from.Kind() == types.KindInt:
		return mapping(context, func(v types.Value) types.Value { return types.NewNumeric(apd.New(v.Int(), 0)) })
	}
	digits := float8Digits
	if from == types.Float4 {
		digits = float4Digits
	}
	return mapping(context, func(v types.Value) types.Value { return types.NewNumeric(numeric.FromFloat(v.Float(), digits)) })
}

// The decimal digits that a float always keeps.
const (
	float4Digits = 6
	float8Digits = 15
)

func castToInteger(from types.Type, to *integer, context Context) cast {
	switch from.Kind() {
	case types.KindInt:
		return converting(context, sqlInt8, to.native, func(n int64) (int64, error) { return to.check(n, false) })
	case types.KindFloat:
		return converting(context, sqlFloat8, to.native, func(x float64) (int64, error) {
			x = math.RoundToEven(x)
			return to.check(int64(x), math.IsNaN(x) || x < math.MinInt64 || x >= -math.MinInt64)
		})
	}
	return converting(context, sqlNumeric, to.native, func(x *apd.Decimal) (int64, error) { return numeric.ToInt(x, to.Type) })
}

func castToFloat(from types.Type, to *float, context Context) cast {
	switch {
	case from == types.Numeric:
		return throughText(from, to.Type, context)
	case from.Kind() == types.KindFloat:
		return converting(context, sqlFloat8, to.native, func(x float64) (float64, error) {
			return checkFloat(to.narrow(x), isInf(x), x == 0)
		})
	case to.Type == types.Float4:
		return mapping(context, func(v types.Value) types.Value { return types.NewFloat(float64(float32(v.Int()))) })
	}
	return mapping(context, func(v types.Value) types.Value { return types.NewFloat(float64(v.Int())) })
}

func oidCast(from, to types.Type) cast {
	fromOID, toOID := from == types.OID || from.NamesObject(), to == types.OID || to.NamesObject()
	isProc := func(t types.Type) bool { return t == types.RegProc || t == types.RegProcedure }
	switch {
	case fromOID && toOID && (from == types.OID || to == types.OID || isProc(from) && isProc(to)):
		return cast{convert: relabel}
	case toOID && (from == types.Int2 || from == types.Int4):
		return mapping(Implicit, func(v types.Value) types.Value { return types.NewInt(int64(uint32(v.Int()))) })
	case toOID && from == types.Int8:
		return castToInteger(from, integerOf(types.OID), Implicit)
	case fromOID && to == types.Int4:
		return mapping(Assignment, func(v types.Value) types.Value { return types.NewInt(int64(int32(v.Int()))) })
	case fromOID && to == types.Int8:
		return cast{context: Assignment, convert: relabel}
	case to == types.RegClass && (from == types.Text || from == types.Varchar):
		return throughText(from, to, Implicit)
	}
	return cast{}
}

func stringCast(from, to types.Type) cast {
	fromString, toString := from.Category() == types.CategoryString, to.Category() == types.CategoryString
	switch {
	case from == types.Bpchar && toString:
		return converting(Implicit, sqlText, asValue(to), func(s string) (types.Value, error) { return types.ParseText(to, unpad(s), nil) })
	case to == types.Text && (from == types.Name || from == types.Varchar || from == types.NodeTree),
		fromString && toString && from != types.Name && to != types.Name:
		return cast{convert: relabel}
	case fromString && to == types.Name, from == types.Char && to == types.Text:
		return throughText(from, to, Implicit)
	case fromString && from != types.Name && to == types.Char:
		return throughText(from, to, Assignment)
	case from == types.Bool && toString && to != types.Name:
		return mapping(Assignment, func(v types.Value) types.Value { return types.NewText(strconv.FormatBool(v.Bool())) })
	case from == types.Char && to == types.Int4:
		return mapping(Explicit, func(v types.Value) types.Value { return types.NewInt(int64(int8((v.Text() + "\x00")[0]))) })
	case from == types.Int4 && to == types.Char:
		return converting(Explicit, sqlInt4, asValue(to), func(n int64) (types.Value, error) {
			if n != int64(int8(n)) {
				return types.Null, outOfRange(to)
			}
			return types.NewChar(byte(n)), nil
		})
	}
	return cast{}
}

func jsonCast(from, to types.Type) cast {
	switch {
	case from == types.JSON && to == types.JSONB, from == types.JSONB && to == types.JSON:
		return throughText(from, to, Assignment)
	case from != types.JSONB:
		return cast{}
	case to == types.Bool:
		return unwrapJSON(jsondoc.Boolean, to, to)
	case slices.Contains(numberTypes, to):
		return unwrapJSON(jsondoc.Number, types.Numeric, to)
	}
	return cast{}
}

// unwrapJSON reads a jsonb scalar of one kind as the type via, and casts that.
func unwrapJSON(kind jsondoc.Kind, via, to types.Type) cast {
	onward := findCast(via, to).convert
	return cast{context: Explicit, convert: func(env *Env, v types.Value) (types.Value, error) {
		if got := jsondoc.Of(v.Text()).Kind(); got != kind {
			return types.Null, invalidParameter("cannot cast jsonb %s to type %s", got, to)
		}
		v, err := types.ParseText(via, v.Text(), nil)
		if err != nil {
			return types.Null, err
		}
		return onward(env, v)
	}}
}
