package calendar

import (
	"math"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

// field is what EXTRACT can ask for: a [types.Unit], or one of the constants below.
type field uint8

const (
	fieldEpoch = field(types.Millennium) + 1 + iota
	fieldJulian
	fieldISOYear
	fieldDayOfWeek
	fieldISODayOfWeek
	fieldDayOfYear
	fieldTimezone
	fieldTimezoneHour
	fieldTimezoneMinute
)

// JulianDayOf1970 turns a date into its Julian day.
const JulianDayOf1970 = 2440588

var otherFields = map[string]field{
	"epoch": fieldEpoch, "julian": fieldJulian, "j": fieldJulian, "isoyear": fieldISOYear, "dow": fieldDayOfWeek,
	"isodow": fieldISODayOfWeek, "doy": fieldDayOfYear, "timezone": fieldTimezone,
	"timezone_hour": fieldTimezoneHour, "timezone_minute": fieldTimezoneMinute,
}

func lookupField(name string) field {
	if unit, ok := types.LookupUnit(name); ok {
		return field(unit)
	}
	return otherFields[strings.ToLower(name)]
}

func unknownUnit(name string, t types.Type) error {
	return types.Errorf(types.InvalidParameterValue, `unit "%s" not recognized for type %s`, strings.ToLower(name), t)
}

func unsupportedUnit(name string, t types.Type) error {
	return types.Errorf(types.FeatureNotSupported, `unit "%s" not supported for type %s`, strings.ToLower(name), t)
}

// Part is an extracted field: whole + fraction ÷ per. The zero Part is NULL.
type Part struct {
	whole, fraction, per int64
}

func whole[N ~int | ~int32 | ~int64](n N) Part { return Part{whole: int64(n), per: 1} }

// Float returns the part as date_part does.
func (p Part) Float() types.Value {
	switch {
	case p.per == 0:
		return types.Null
	case types.IsInfinite(p.whole):
		return types.NewFloat(math.Copysign(math.Inf(1), float64(p.whole)))
	}
	return types.NewFloat(float64(p.whole) + float64(p.fraction)/float64(p.per))
}

// Numeric returns the part as EXTRACT does.
func (p Part) Numeric() types.Value {
	fraction := apd.New(p.fraction, 0)
	switch {
	case p.per == 0:
		return types.Null
	case types.IsInfinite(p.whole):
		return types.NewNumeric(&apd.Decimal{Form: apd.Infinite, Negative: p.whole < 0})
	case p.per == types.MicrosPerDay:
		fraction, _ = numeric.Div(fraction, apd.New(p.per, 0)) // small numbers cannot overflow
	default:
		fraction.Exponent = 1 - int32(apd.New(p.per, 0).NumDigits())
	}
	sum, _ := numeric.Add(apd.New(p.whole, 0), fraction)
	return types.NewNumeric(sum)
}

// Extract returns a named field of a date, a time, a timestamp or an interval.
func Extract(name string, t types.Type, v types.Value, zone *time.Location) (Part, error) {
	f := lookupField(name)
	switch {
	case f == 0:
		return Part{}, unknownUnit(name, t)
	case t == types.Date && f < field(types.Day):
		return Part{}, unsupportedUnit(name, t)
	case (t == types.Timestamp || t == types.Timestamptz || t == types.Date && f < fieldTimezone) && types.IsInfinite(v.Int()):
		if f >= field(types.Year) && f <= fieldISOYear {
			return whole(v.Int()), nil
		}
		return Part{}, nil
	}
	var part Part
	switch t {
	case types.Interval:
		part = spanPart(f, v.Interval())
	case types.Time:
		part = timePart(f, v.Int())
	case types.Date:
		part = datePart(f, v.Int())
	case types.Timestamp:
		part = timestampPart(f, v.Int(), nil)
	default:
		part = timestampPart(f, v.Int(), zone)
	}
	if part.per == 0 {
		return part, unsupportedUnit(name, t)
	}
	return part, nil
}

func timePart(f field, micros int64) Part {
	seconds, fraction := micros/types.MicrosPerSecond%60, micros%types.MicrosPerSecond
	switch f {
	case field(types.Microsecond):
		return whole(micros % types.MicrosPerMinute)
	case field(types.Millisecond):
		return Part{seconds * 1000, fraction, 1000}
	case field(types.Second):
		return Part{seconds, fraction, types.MicrosPerSecond}
	case field(types.Minute):
		return whole(micros / types.MicrosPerMinute % 60)
	case field(types.Hour):
		return whole(micros / types.MicrosPerHour)
	case fieldEpoch:
		return Part{0, micros, types.MicrosPerSecond}
	}
	return Part{}
}

// withoutZero renumbers a year or a century so that −1 comes just before 1.
func withoutZero(n int64) int64 {
	if n <= 0 {
		return n - 1
	}
	return n
}

// floorDiv divides and rounds down.
func floorDiv(n, divisor int64) int64 { return (n - floorMod(n, divisor)) / divisor }

// Century returns the century of a year, counting year 0 as 1 BC.
func Century(year int64) int64 { return withoutZero(floorDiv(year+99, 100)) }

func datePart(f field, days int64) Part {
	date := types.Midnight(days)
	year := int64(date.Year())
	switch f {
	case field(types.Day):
		return whole(date.Day())
	case field(types.Week):
		_, week := date.ISOWeek()
		return whole(week)
	case field(types.Month):
		return whole(date.Month())
	case field(types.Quarter):
		return whole((date.Month() + 2) / 3)
	case field(types.Year):
		return whole(withoutZero(year))
	case field(types.Decade):
		return whole(floorDiv(year, 10))
	case field(types.Century):
		return whole(Century(year))
	case field(types.Millennium):
		return whole(withoutZero(floorDiv(year+999, 1000)))
	case fieldEpoch:
		return whole(date.Unix())
	case fieldJulian:
		return whole(days + JulianDayOf1970)
	case fieldISOYear:
		isoYear, _ := date.ISOWeek()
		return whole(withoutZero(int64(isoYear)))
	case fieldDayOfWeek:
		return whole(date.Weekday())
	case fieldISODayOfWeek:
		return whole(ISOWeekday(date))
	case fieldDayOfYear:
		return whole(date.YearDay())
	}
	return Part{}
}

func timestampPart(f field, t int64, zone *time.Location) Part {
	c := ClockAt(t, zone)
	switch {
	case f == fieldEpoch:
		return timePart(f, t)
	case f < field(types.Day):
		return timePart(f, c.Micros)
	case f == fieldJulian:
		return Part{c.Days + JulianDayOf1970, c.Micros, types.MicrosPerDay}
	case f < fieldTimezone || zone == nil:
		return datePart(f, c.Days)
	case f == fieldTimezoneHour:
		return whole(c.OffsetSeconds / 3600)
	case f == fieldTimezoneMinute:
		return whole(c.OffsetSeconds / 60 % 60)
	}
	return whole(c.OffsetSeconds)
}

func spanPart(f field, s types.Span) Part {
	const secondsPerDay, secondsPerYear = 86400, 365.25 * 86400
	switch {
	case f == fieldEpoch:
		days := int64(s.Months%12)*types.DaysPerMonth + int64(s.Days)
		return Part{int64(s.Months/12)*secondsPerYear + days*secondsPerDay, s.Micros, types.MicrosPerSecond}
	case f == field(types.Day):
		return whole(s.Days)
	case f == field(types.Month):
		return whole(s.Months % 12)
	case f == field(types.Quarter):
		return whole(s.Months%12/3 + 1)
	case f >= field(types.Year) && f <= field(types.Millennium):
		return whole(s.Months / types.Unit(f).Span().Months)
	}
	return timePart(f, s.Micros)
}
