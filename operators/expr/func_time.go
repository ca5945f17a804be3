package expr

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/types"
)

func timeFuncs() []*Func {
	span, ts, tstz := sqlInterval, sqlTimestamp, sqlTimestamptz
	finite := func(t int64) bool { return !types.IsInfinite(t) }
	return slices.Concat(clockFuncs(), extractFuncs(), zoneFuncs(), makeFuncs(), []*Func{
		func2("date_trunc", sqlText, ts, ts, "start of the unit that holds a timestamp", onWallClock(calendar.Truncate)),
		zoned2("date_trunc", sqlText, tstz, tstz, "start of the unit that holds a timestamp", calendar.Truncate),
		func2("date_trunc", sqlText, span, span, "drop what is smaller than a unit", calendar.TruncateSpan),
		func3("date_bin", span, ts, ts, ts, "start of the stride, counted from an origin, that holds a timestamp", calendar.Bin),
		func3("date_bin", span, tstz, tstz, tstz, "start of the stride, counted from an origin, that holds a timestamp", calendar.Bin),
		func2("age", ts, ts, span, "years, months, days and time between timestamps", onWallClock(calendar.Age)),
		zoned2("age", tstz, tstz, span, "years, months, days and time between timestamps", calendar.Age),
		func1("justify_hours", span, span, "turn each 24 hours into a day", calendar.JustifyHours),
		func1("justify_days", span, span, "turn each 30 days into a month", calendar.JustifyDays),
		func1("justify_interval", span, span, "turn hours into days and days into months", calendar.Justify),
		func1("to_timestamp", sqlFloat8, tstz, "instant of a Unix time", calendar.FromUnix),
		total1("isfinite", sqlDate, sqlBool, "false for the infinities", finite),
		total1("isfinite", ts, sqlBool, "false for the infinities", finite),
		total1("isfinite", tstz, sqlBool, "false for the infinities", finite),
	})
}

func clockFuncs() []*Func {
	now := lax(signature("now", types.Timestamptz, "the epoch's time"), func(env *Env, _ []types.Value) (types.Value, error) {
		return types.NewTime(env.Now), nil
	})
	return append(now.perEpoch().alias("transaction_timestamp", "statement_timestamp"),
		lax(signature("clock_timestamp", types.Timestamptz, "the server's wall clock"), func(*Env, []types.Value) (types.Value, error) {
			return types.NewTime(time.Now()), nil
		}).volatile(),
		ageToday(types.Timestamp), ageToday(types.Timestamptz))
}

func ageToday(t types.Type) *Func {
	return strict(signature("age", types.Interval, "years, months, days and time until the start of today", t),
		func(env *Env, since, _, _ types.Value) (types.Value, error) {
			var zone *time.Location
			if t == types.Timestamptz {
				zone = env.zone()
			}
			today, err := calendar.At(calendar.ClockAt(env.Now.UnixMicro(), env.zone()).Days, 0, zone)
			if err != nil {
				return types.Null, err
			}
			return sqlInterval.result(calendar.Age(today, since.Int(), zone))
		}).needing(needsZone).perEpoch()
}

func extractFuncs() []*Func {
	var list []*Func
	for _, t := range []types.Type{types.Date, types.Time, types.Timestamp, types.Timestamptz, types.Interval} {
		list = append(list,
			extracting("extract", t, types.Numeric, calendar.Part.Numeric),
			extracting("date_part", t, types.Float8, calendar.Part.Float))
	}
	return list
}

func extracting(name string, t, result types.Type, convert func(calendar.Part) types.Value) *Func {
	from, prepare := t, relabel
	if t == types.Date && result == types.Float8 { // date_part reads a date as its midnight
		from, prepare = types.Timestamp, timeCast(t, types.Timestamp).convert
	}
	f := strict(signature(name, result, "a named field, such as hour, dow or epoch", types.Text, t),
		func(env *Env, field, v, _ types.Value) (types.Value, error) {
			v, err := prepare(env, v)
			if err != nil {
				return types.Null, err
			}
			part, err := calendar.Extract(field.Text(), from, v, env.zone())
			return convert(part), err
		})
	if t == types.Timestamptz {
		f.needing(needsZone).zoneFreeIf(func(k *Const) bool { return k.Typ == types.Text && strings.EqualFold(k.Value.Text(), "epoch") })
	}
	return f
}

// zoneFuncs name a zone, so they need the base station's database of them.
func zoneFuncs() []*Func {
	ts, tstz := sqlTimestamp, sqlTimestamptz
	const toLocal, fromLocal = "what a zone's clocks show at an instant", "the instant at which a zone's clocks show a time"
	return []*Func{
		func2("timezone", sqlText, tstz, ts, toLocal, inZoneOf(types.LookupZone, types.ToLocal)).needing(needsBase),
		func2("timezone", sqlText, ts, tstz, fromLocal, inZoneOf(types.LookupZone, types.FromLocal)).needing(needsBase),
		func2("timezone", sqlInterval, tstz, ts, toLocal, inZoneOf(offsetZone, types.ToLocal)),
		func2("timezone", sqlInterval, ts, tstz, fromLocal, inZoneOf(offsetZone, types.FromLocal)),
		func3("date_trunc", sqlText, tstz, sqlText, tstz, "start of the unit that holds a timestamp, in a zone",
			func(unit string, t int64, zoneName string) (int64, error) {
				return inZoneOf(types.LookupZone, func(t int64, zone *time.Location) (int64, error) {
					return calendar.Truncate(unit, t, zone)
				})(zoneName, t)
			}).needing(needsBase),
	}
}

// inZoneOf applies f to a finite timestamp, in the zone that find gives.
func inZoneOf[Z any](find func(Z) (*time.Location, error), f func(int64, *time.Location) (int64, error)) func(Z, int64) (int64, error) {
	return func(spec Z, t int64) (int64, error) {
		if types.IsInfinite(t) {
			return t, nil
		}
		zone, err := find(spec)
		if err != nil {
			return 0, err
		}
		return f(t, zone)
	}
}

func offsetZone(s types.Span) (*time.Location, error) {
	if s.Months != 0 || s.Days != 0 {
		return nil, invalidParameter(`interval time zone "%s" must not include months or days`, types.FormatText(types.Interval, types.NewInterval(s), nil))
	}
	return time.FixedZone("", int(int32(s.Micros/types.MicrosPerSecond))), nil
}

func makeFuncs() []*Func {
	i, zero := types.Int4, types.NewInt(0)
	fields, names := []types.Type{i, i, i, i, i, types.Float8}, []string{"year", "month", "mday", "hour", "min", "sec"}
	return []*Func{
		func3("make_date", sqlInt4, sqlInt4, sqlInt4, sqlDate, "date from its fields", calendar.MakeDate).named("year", "month", "day"),
		func3("make_time", sqlInt4, sqlInt4, sqlFloat8, sqlTime, "time of day from its fields", calendar.MakeTime).named(names[3:]...),
		strictN(signature("make_timestamp", types.Timestamp, "timestamp from its fields", fields...),
			func(_ *Env, args []types.Value) (types.Value, error) { return makeTimestamp(args, nil) }).named(names...),
		strictN(signature("make_timestamptz", types.Timestamptz, "instant from its fields, in the session's zone", fields...),
			func(env *Env, args []types.Value) (types.Value, error) { return makeTimestamp(args, env.zone()) }).named(names...).needing(needsZone),
		strictN(signature("make_timestamptz", types.Timestamptz, "instant from its fields, in a zone", append(fields, types.Text)...),
			makeTimestampInZone).named(append(names, "timezone")...).needing(needsBase),
		strictN(signature("make_interval", types.Interval, "interval from its fields", i, i, i, i, i, i, types.Float8), makeInterval).
			named("years", "months", "weeks", "days", "hours", "mins", "secs").optional(zero, zero, zero, zero, zero, zero, types.NewFloat(0)),
	}
}

func makeTimestamp(args []types.Value, zone *time.Location) (types.Value, error) {
	days, err := calendar.MakeDate(args[0].Int(), args[1].Int(), args[2].Int())
	if err != nil {
		return types.Null, err
	}
	micros, err := calendar.MakeTime(args[3].Int(), args[4].Int(), args[5].Float())
	if err != nil {
		return types.Null, err
	}
	return sqlTimestamp.result(calendar.At(days, micros, zone))
}

func makeTimestampInZone(_ *Env, args []types.Value) (types.Value, error) {
	local, err := makeTimestamp(args, nil)
	if err != nil {
		return types.Null, err
	}
	zone, err := types.LookupStampZone(args[6].Text())
	if err != nil {
		return types.Null, err
	}
	return sqlTimestamptz.result(types.FromLocal(local.Int(), zone))
}

func makeInterval(_ *Env, args []types.Value) (types.Value, error) {
	whole, err := calendar.NewSpan(args[0].Int()*12+args[1].Int(), args[2].Int()*7+args[3].Int(),
		args[4].Int()*types.MicrosPerHour+args[5].Int()*types.MicrosPerMinute)
	if err != nil {
		return types.Null, err
	}
	seconds, err := calendar.Multiply(types.Span{Micros: 1}, math.RoundToEven(args[6].Float()*types.MicrosPerSecond))
	if err != nil {
		return types.Null, err
	}
	return sqlInterval.result(calendar.AddSpans(whole, seconds))
}
