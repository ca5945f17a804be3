package expr

import (
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/types"
)

// native ties a SQL type to the Go type in which built-in functions see it. The
// constructors below use it to derive a signature from a plain Go function.
type native[T any] struct {
	types.Type
	get func(types.Value) T
	put func(T) types.Value
}

func asInt(t types.Type) native[int64] { return native[int64]{t, types.Value.Int, types.NewInt} }

func asText(t types.Type) native[string] { return native[string]{t, types.Value.Text, types.NewText} }

func asValue(t types.Type) native[types.Value] {
	return native[types.Value]{t, identity[types.Value], identity[types.Value]}
}

func identity[T any](x T) T { return x }

var (
	sqlBool        = native[bool]{types.Bool, types.Value.Bool, types.NewBool}
	sqlInt4        = asInt(types.Int4)
	sqlInt8        = asInt(types.Int8)
	sqlFloat8      = native[float64]{types.Float8, types.Value.Float, types.NewFloat}
	sqlNumeric     = native[*apd.Decimal]{types.Numeric, types.Value.Numeric, types.NewNumeric}
	sqlText        = asText(types.Text)
	sqlBytea       = asText(types.Bytea)
	sqlDate        = asInt(types.Date)
	sqlTime        = asInt(types.Time)
	sqlTimestamp   = asInt(types.Timestamp)
	sqlTimestamptz = asInt(types.Timestamptz)
	sqlInterval    = native[types.Span]{types.Interval, types.Value.Interval, types.NewInterval}
)

func (n native[T]) result(x T, err error) (types.Value, error) {
	if err != nil {
		return types.Null, err
	}
	return n.put(x), nil
}

func signature(name string, result types.Type, comment string, args ...types.Type) Signature {
	return Signature{Name: name, Args: args, Result: result, Comment: comment}
}

// strict defines a strict function of at most three arguments.
func strict(s Signature, direct func(env *Env, a, b, c types.Value) (types.Value, error)) *Func {
	return &Func{Signature: s, Strict: true, direct: direct, Eval: func(env *Env, args []types.Value) (types.Value, error) {
		var padded [3]types.Value
		copy(padded[:], args)
		return direct(env, padded[0], padded[1], padded[2])
	}}
}

// strictN defines a strict function of any number of arguments.
func strictN(s Signature, eval func(env *Env, args []types.Value) (types.Value, error)) *Func {
	return &Func{Signature: s, Strict: true, Eval: eval}
}

// lax defines a function that sees NULL arguments.
func lax(s Signature, eval func(env *Env, args []types.Value) (types.Value, error)) *Func {
	return &Func{Signature: s, Eval: eval}
}

// generic defines a function that sees NULLs and its arguments' types, and that
// may turn values into text.
func generic(s Signature, eval func(env *Env, call *Call, args []types.Value) (types.Value, error)) *Func {
	return &Func{Signature: s, Volatility: Stable, EvalCall: eval, needs: func(args []Expr) (most need) {
		for _, arg := range args {
			most = max(most, needToPrint(arg.Type()))
		}
		return most
	}}
}

// total1 and total2 define functions that cannot fail.
func total1[A, R any](name string, a native[A], r native[R], comment string, f func(A) R) *Func {
	return strict(signature(name, r.Type, comment, a.Type), func(_ *Env, x, _, _ types.Value) (types.Value, error) {
		return r.put(f(a.get(x))), nil
	})
}

func total2[A, B, R any](name string, a native[A], b native[B], r native[R], comment string, f func(A, B) R) *Func {
	return strict(signature(name, r.Type, comment, a.Type, b.Type), func(_ *Env, x, y, _ types.Value) (types.Value, error) {
		return r.put(f(a.get(x), b.get(y))), nil
	})
}

// func1, func2 and func3 define functions that can fail.
func func1[A, R any](name string, a native[A], r native[R], comment string, f func(A) (R, error)) *Func {
	return strict(signature(name, r.Type, comment, a.Type), func(_ *Env, x, _, _ types.Value) (types.Value, error) {
		return r.result(f(a.get(x)))
	})
}

func func2[A, B, R any](name string, a native[A], b native[B], r native[R], comment string, f func(A, B) (R, error)) *Func {
	return strict(signature(name, r.Type, comment, a.Type, b.Type), func(_ *Env, x, y, _ types.Value) (types.Value, error) {
		return r.result(f(a.get(x), b.get(y)))
	})
}

func func3[A, B, C, R any](name string, a native[A], b native[B], c native[C], r native[R], comment string, f func(A, B, C) (R, error)) *Func {
	return strict(signature(name, r.Type, comment, a.Type, b.Type, c.Type), func(_ *Env, x, y, z types.Value) (types.Value, error) {
		return r.result(f(a.get(x), b.get(y), c.get(z)))
	})
}

// zoned2 defines a function of two arguments and the session's time zone.
func zoned2[A, B, R any](name string, a native[A], b native[B], r native[R], comment string, f func(A, B, *time.Location) (R, error)) *Func {
	return strict(signature(name, r.Type, comment, a.Type, b.Type), func(env *Env, x, y, _ types.Value) (types.Value, error) {
		return r.result(f(a.get(x), b.get(y), env.zone()))
	}).needing(needsZone)
}

// needing says that every call of f has a need, which makes f at least stable.
func (f *Func) needing(n need) *Func {
	f.Volatility, f.needs = max(f.Volatility, Stable), func([]Expr) need { return n }
	return f
}

// volatile says that f may give another result each time.
func (f *Func) volatile() *Func {
	f.Volatility = Volatile
	return f.needing(needsBase)
}

// perEpoch says that f reads the epoch's time.
func (f *Func) perEpoch() *Func {
	f.Volatility, f.readsNow = Stable, true
	return f
}

// strictly makes a generic function strict.
func (f *Func) strictly() *Func {
	f.Strict = true
	return f
}

func (f *Func) variadic() *Func {
	f.Variadic = true
	return f
}

// optional gives the last arguments of f their defaults.
func (f *Func) optional(defaults ...types.Value) *Func {
	f.Defaults = defaults
	return f
}

func (f *Func) named(argNames ...string) *Func {
	f.ArgNames = argNames
	return f
}

// alias returns f, and f under other names.
func (f *Func) alias(names ...string) []*Func {
	all := []*Func{f}
	for _, name := range names {
		other := *f
		other.Name = name
		all = append(all, &other)
	}
	return all
}

func invalidParameter(format string, args ...any) *types.Error {
	return types.Errorf(types.InvalidParameterValue, format, args...)
}
