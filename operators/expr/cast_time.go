package expr

import (
	"time"

	"github.com/rootward/rootward/types"
)

func timeCast(from, to types.Type) cast {
	switch [2]types.Type{from, to} {
	case [2]types.Type{types.Date, types.Timestamp}:
		return converting(Implicit, sqlDate, sqlTimestamp, startOfDay)
	case [2]types.Type{types.Date, types.Timestamptz}:
		return timeCast(from, types.Timestamp).then(timeCast(types.Timestamp, to))
	case [2]types.Type{types.Timestamp, types.Timestamptz}:
		return shifting(Implicit, types.FromLocal)
	case [2]types.Type{types.Timestamptz, types.Timestamp}:
		return shifting(Assignment, types.ToLocal)
	case [2]types.Type{types.Timestamptz, types.Date}, [2]types.Type{types.Timestamptz, types.Time}:
		return timeCast(from, types.Timestamp).then(timeCast(types.Timestamp, to))
	case [2]types.Type{types.Timestamp, types.Date}:
		return mapping(Assignment, dateOf)
	case [2]types.Type{types.Timestamp, types.Time}:
		return mapping(Assignment, timeOfDay)
	case [2]types.Type{types.Time, types.Interval}:
		return mapping(Implicit, func(v types.Value) types.Value { return types.NewInterval(types.Span{Micros: v.Int()}) })
	case [2]types.Type{types.Interval, types.Time}:
		return mapping(Assignment, func(v types.Value) types.Value { return types.NewInt(wrapClock(v.Interval().Micros)) })
	}
	return cast{}
}

// then joins two casts. The first must not give NULL.
func (c cast) then(next cast) cast {
	return cast{max(c.context, next.context), max(c.needs, next.needs), func(env *Env, v types.Value) (types.Value, error) {
		v, err := c.convert(env, v)
		if err != nil {
			return types.Null, err
		}
		return next.convert(env, v)
	}}
}

// shifting converts between an instant and the clocks of the session's zone.
func shifting(context Context, shift func(int64, *time.Location) (int64, error)) cast {
	return cast{context, needsZone, func(env *Env, v types.Value) (types.Value, error) {
		return sqlTimestamp.result(shift(v.Int(), env.zone()))
	}}
}

func startOfDay(date int64) (int64, error) {
	if types.IsInfinite(date) {
		return date, nil
	}
	return types.JoinDays(date, 0)
}

func dateOf(timestamp types.Value) types.Value {
	if types.IsInfinite(timestamp.Int()) {
		return timestamp
	}
	days, _ := types.SplitDays(timestamp.Int())
	return types.NewInt(days)
}

func timeOfDay(timestamp types.Value) types.Value {
	if types.IsInfinite(timestamp.Int()) {
		return types.Null
	}
	return types.NewInt(wrapClock(timestamp.Int()))
}

// wrapClock drops whole days.
func wrapClock(micros int64) int64 {
	_, rest := types.SplitDays(micros)
	return rest
}
