package expr

import (
	"context"
	cryptorand "crypto/rand"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/types"
)

func systemFuncs() []*Func {
	return []*Func{
		{
			Signature: signature("pg_typeof", types.RegType, "the type of a value", types.Any), Volatility: Stable,
			EvalCall: func(_ *Env, call *Call, _ []types.Value) (types.Value, error) {
				return types.NewInt(int64(call.Args[0].Type())), nil
			},
		},
		lax(signature("format_type", types.Text, "the SQL name of a type with a modifier", types.OID, types.Int4), formatType),
		total1("pg_size_pretty", sqlInt8, sqlText, "a number of bytes in a fitting unit", prettySize),
		func1("pg_size_pretty", sqlNumeric, sqlText, "a number of bytes in a fitting unit", prettyNumericSize),
		lax(signature("num_nulls", types.Int4, "how many arguments are NULL", types.Any), countNulls(true)).variadic(),
		lax(signature("num_nonnulls", types.Int4, "how many arguments are not NULL", types.Any), countNulls(false)).variadic(),
		lax(signature("random", types.Float8, "a random number from 0 up to 1"), func(*Env, []types.Value) (types.Value, error) {
			return types.NewFloat(rand.Float64()), nil
		}).volatile(),
		lax(signature("gen_random_uuid", types.UUID, "a random UUID, of version 4"), randomUUID).volatile(),
		strict(signature("pg_sleep", types.Void, "wait so many seconds", types.Float8), func(env *Env, seconds, _, _ types.Value) (types.Value, error) {
			return sleep(env, seconds.Float())
		}).volatile(),
		strict(signature("pg_sleep_for", types.Void, "wait for an interval", types.Interval), func(env *Env, span, _, _ types.Value) (types.Value, error) {
			seconds, _ := calendar.Extract("epoch", types.Interval, span, nil) // every interval has that field
			return sleep(env, seconds.Float().Float())
		}).volatile(),
	}
}

func formatType(_ *Env, args []types.Value) (types.Value, error) {
	t, modifier := types.Type(args[0].Int()), int32(args[1].Int())
	switch {
	case args[0].IsNull():
		return types.Null, nil
	case t == 0:
		return types.NewText("-"), nil
	case args[1].IsNull():
		modifier = types.NoModifier
	case modifier < 0 && t == types.Bpchar: // "character" alone would mean character(1)
		return types.NewText(t.Name()), nil
	}
	return types.NewText(types.FormatType(t, modifier)), nil
}

func prettySize(size int64) string {
	const limit = 10 << 10
	if -limit < size && size < limit {
		return fmt.Sprintf("%d bytes", size)
	}
	halves, units := size/512, []string{"kB", "MB", "GB", "TB", "PB"}
	for len(units) > 1 && max(halves, -halves) >= 2*limit-1 {
		halves, units = halves/1024, units[1:]
	}
	return fmt.Sprintf("%d %s", halves/2+halves%2, units[0])
}

func prettyNumericSize(size *apd.Decimal) (string, error) {
	if new(apd.Decimal).Abs(size).Cmp(apd.New(10<<10, 0)) < 0 {
		return size.Text('f') + " bytes", nil
	}
	var whole apd.Decimal
	size.Modf(&whole, nil)
	n, err := whole.Int64()
	if err != nil || size.Form != apd.Finite {
		return "", types.Errorf(types.NumericValueOutOfRange, "a size must be within the range of bigint")
	}
	return prettySize(n), nil
}

func countNulls(null bool) func(*Env, []types.Value) (types.Value, error) {
	return func(_ *Env, args []types.Value) (types.Value, error) {
		n := 0
		for _, arg := range args {
			n += bit(arg.IsNull() == null)
		}
		return types.NewInt(int64(n)), nil
	}
}

func randomUUID(*Env, []types.Value) (types.Value, error) {
	var id [16]byte
	_, err := cryptorand.Read(id[:])
	id[6], id[8] = id[6]&0x0F|0x40, id[8]&0x3F|0x80 // the version and the variant
	return types.NewUUID(id), err
}

// sleep waits, unless the statement is cancelled first.
func sleep(env *Env, seconds float64) (types.Value, error) {
	const longestSeconds = 1e9 // still fits a time.Duration
	var cancelled <-chan struct{}
	if env.Context != nil {
		cancelled = env.Context.Done()
	}
	if seconds > 0 {
		select {
		case <-time.After(time.Duration(min(seconds, longestSeconds) * float64(time.Second))):
		case <-cancelled:
			return types.Null, context.Cause(env.Context)
		}
	}
	return types.NewText(""), nil
}
