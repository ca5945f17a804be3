package expr

import (
	"slices"
	"time"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/types"
)

func timeOperators() []*Func {
	span, ts, tstz := sqlInterval, sqlTimestamp, sqlTimestamptz
	return slices.Concat(
		[]*Func{
			func2("+", span, span, span, "add", calendar.AddSpans),
			func2("-", span, span, span, "subtract", calendar.SubtractSpans),
			func1("-", span, span, "negate", calendar.Negate),
			func2("/", span, sqlFloat8, span, "divide", calendar.Divide),
			func2("-", sqlDate, sqlInt4, sqlDate, "go back some days", func(date, days int64) (int64, error) { return addDays(date, -days) }),
			func2("-", sqlDate, sqlDate, sqlInt4, "days between dates", daysBetween),
			func2("-", sqlDate, span, ts, "subtract an interval", fromMidnight(onWallClock(calendar.Subtract))),
			func2("-", ts, span, ts, "subtract an interval", onWallClock(calendar.Subtract)),
			zoned2("-", tstz, span, tstz, "subtract an interval", calendar.Subtract).zoneFreeIf(hasExactSpan),
			func2("-", ts, ts, span, "time between timestamps", calendar.Between),
			func2("-", tstz, tstz, span, "time between timestamps", calendar.Between),
			total2("-", sqlTime, sqlTime, span, "time between times of day", func(a, b int64) types.Span { return types.Span{Micros: a - b} }),
			total2("-", sqlTime, span, sqlTime, "turn a clock back", func(t int64, s types.Span) int64 { return wrapClock(t - wrapClock(s.Micros)) }),
		},
		func2("*", span, sqlFloat8, span, "multiply", calendar.Multiply).commuted(),
		func2("+", sqlDate, sqlInt4, sqlDate, "go forward some days", addDays).commuted(),
		func2("+", sqlDate, sqlTime, ts, "a date at a time of day", fromMidnight(types.AddMicros)).commuted(),
		func2("+", sqlDate, span, ts, "add an interval", fromMidnight(onWallClock(calendar.Add))).commuted(),
		func2("+", ts, span, ts, "add an interval", onWallClock(calendar.Add)).commuted(),
		zoned2("+", tstz, span, tstz, "add an interval", calendar.Add).zoneFreeIf(hasExactSpan).commuted(),
		total2("+", sqlTime, span, sqlTime, "turn a clock forward", func(t int64, s types.Span) int64 { return wrapClock(t + wrapClock(s.Micros)) }).commuted(),
	)
}

// commuted returns an operator, and the same with its arguments swapped.
func (f *Func) commuted() []*Func {
	swapped := strict(signature(f.Name, f.Result, f.Comment, f.Args[1], f.Args[0]),
		func(env *Env, a, b, c types.Value) (types.Value, error) { return f.direct(env, b, a, c) })
	swapped.Volatility, swapped.needs = f.Volatility, f.needs
	return []*Func{f, swapped}
}

// zoneFreeIf says that f does not read the zone if an argument is a constant that passes test.
func (f *Func) zoneFreeIf(test func(*Const) bool) *Func {
	f.needs = func(args []Expr) need {
		for _, arg := range args {
			if k, ok := arg.(*Const); ok && !k.Value.IsNull() && test(k) {
				return needsNothing
			}
		}
		return needsZone
	}
	return f
}

// hasExactSpan holds for an interval that is equally long in every zone.
func hasExactSpan(k *Const) bool {
	return k.Typ == types.Interval && k.Value.Interval().Months == 0 && k.Value.Interval().Days == 0
}

// onWallClock applies a calendar function to timestamps without a zone.
func onWallClock[A, B, R any](f func(A, B, *time.Location) (R, error)) func(A, B) (R, error) {
	return func(a A, b B) (R, error) { return f(a, b, nil) }
}

// fromMidnight applies a function of timestamps to dates.
func fromMidnight[B any](f func(int64, B) (int64, error)) func(int64, B) (int64, error) {
	return func(date int64, b B) (int64, error) {
		t, err := startOfDay(date)
		if err != nil {
			return 0, err
		}
		return f(t, b)
	}
}

func addDays(date, days int64) (int64, error) {
	if types.IsInfinite(date) {
		return date, nil
	}
	return types.CheckDate(date + days)
}

func daysBetween(a, b int64) (int64, error) {
	if types.IsInfinite(a) || types.IsInfinite(b) {
		return 0, types.Errorf(types.DatetimeFieldOverflow, "cannot subtract infinite dates")
	}
	return a - b, nil
}
