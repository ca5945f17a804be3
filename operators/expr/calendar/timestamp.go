package calendar

import (
	"math"
	"time"

	"github.com/rootward/rootward/types"
)

// Clock is a finite timestamp as a zone's clocks and calendars show it.
type Clock struct {
	Days, Micros  int64 // the date, and the time of day
	OffsetSeconds int
}

// ClockAt reads a finite timestamp.
func ClockAt(t int64, zone *time.Location) Clock {
	var c Clock
	if zone != nil {
		c.OffsetSeconds = types.OffsetSeconds(t, zone)
	}
	c.Days, c.Micros = types.SplitDays(t + int64(c.OffsetSeconds)*types.MicrosPerSecond)
	return c
}

// Date returns the start of the clock's day, for its calendar methods.
func (c Clock) Date() time.Time { return types.Midnight(c.Days) }

// At returns the timestamp at which a zone shows a date and a time of day.
func At(days, micros int64, zone *time.Location) (int64, error) {
	local, err := types.JoinDays(days, micros)
	if err != nil || zone == nil {
		return local, err
	}
	return types.FromLocal(local, zone)
}

// Add adds an interval's months, then its days, then its time.
func Add(t int64, s types.Span, zone *time.Location) (_ int64, err error) {
	if types.IsInfinite(t) {
		return t, nil
	}
	if s.Months != 0 {
		c := ClockAt(t, zone)
		year, month, day := c.Date().Date()
		year, month = year+int(s.Months/12), month+time.Month(s.Months%12)
		if t, err = At(types.Days(year, month, min(day, types.DaysInMonth(year, month))), c.Micros, zone); err != nil {
			return 0, err
		}
	}
	if s.Days != 0 {
		c := ClockAt(t, zone)
		if t, err = At(c.Days+int64(s.Days), c.Micros, zone); err != nil {
			return 0, err
		}
	}
	return types.AddMicros(t, s.Micros)
}

// Subtract takes an interval from a timestamp.
func Subtract(t int64, s types.Span, zone *time.Location) (int64, error) {
	negated, err := Negate(s)
	if err != nil {
		return 0, err
	}
	return Add(t, negated, zone)
}

// Between returns a − b in days of 24 hours, and time.
func Between(a, b int64) (types.Span, error) {
	if types.IsInfinite(a) || types.IsInfinite(b) {
		return types.Span{}, types.Errorf(types.DatetimeFieldOverflow, "cannot subtract infinite timestamps")
	}
	s, err := SubtractSpans(types.Span{Micros: a}, types.Span{Micros: b})
	if err != nil {
		return s, err
	}
	return JustifyHours(s)
}

var errTimestampRange = types.Errorf(types.DatetimeFieldOverflow, "timestamp out of range")

// Age returns a − b in calendar months, days and time.
func Age(a, b int64, zone *time.Location) (types.Span, error) {
	if types.IsInfinite(a) || types.IsInfinite(b) {
		return types.Span{}, errTimestampRange
	}
	later, earlier := ClockAt(max(a, b), zone), ClockAt(min(a, b), zone)
	year, month, day := later.Date().Date()
	fromYear, fromMonth, fromDay := earlier.Date().Date()
	borrowed, micros := types.SplitDays(later.Micros - earlier.Micros)
	months, days := int64(year-fromYear)*12+int64(month-fromMonth), int64(day-fromDay)+borrowed
	for ; days < 0; months-- {
		days += int64(types.DaysInMonth(fromYear, fromMonth))
	}
	if a < b {
		return NewSpan(-months, -days, -micros)
	}
	return NewSpan(months, days, micros)
}

// Bin returns the start of the stride in which t falls, counting from origin.
func Bin(stride types.Span, t, origin int64) (int64, error) {
	const maxDays = (1<<63 - 1) / types.MicrosPerDay
	length, err := AddSpans(types.Span{Micros: int64(stride.Days) * types.MicrosPerDay}, types.Span{Micros: stride.Micros})
	switch {
	case types.IsInfinite(t):
		return t, nil
	case types.IsInfinite(origin):
		return 0, types.Errorf(types.DatetimeFieldOverflow, "origin out of range")
	case stride.Months != 0:
		return 0, types.Errorf(types.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case err != nil || stride.Days > maxDays || stride.Days < -maxDays:
		return 0, errIntervalRange
	case length.Micros <= 0:
		return 0, types.Errorf(types.DatetimeFieldOverflow, "stride must be greater than zero")
	case t-origin < t != (origin > 0):
		return 0, errIntervalRange
	}
	return types.AddMicros(t, -floorMod(t-origin, length.Micros))
}

// floorMod returns a remainder that is never negative.
func floorMod(n, divisor int64) int64 {
	rest := n % divisor
	if rest < 0 {
		rest += divisor
	}
	return rest
}

// Truncate returns the start of the named unit in which t falls.
func Truncate(unitName string, t int64, zone *time.Location) (int64, error) {
	if types.IsInfinite(t) {
		return t, nil
	}
	unit, err := truncationUnit(unitName, timestampType(zone))
	if err != nil {
		return 0, err
	}
	c, step := ClockAt(t, zone), unit.Span()
	year, month, _ := c.Date().Date()
	switch {
	case unit < types.Day:
		return t - c.Micros%step.Micros, nil
	case unit == types.Week:
		c.Days -= ISOWeekday(c.Date()) - 1
	case unit >= types.Century: // these start in a year that ends in 1
		c.Days = types.Days(year-int(floorMod(int64(year-1), int64(step.Months/12))), time.January, 1)
	case unit >= types.Month:
		c.Days = types.Days(year, month-time.Month(floorMod(int64(year)*12+int64(month-1), int64(step.Months))), 1)
	}
	return At(c.Days, 0, zone)
}

// TruncateSpan drops the parts of an interval that are smaller than the named unit.
func TruncateSpan(unitName string, s types.Span) (types.Span, error) {
	unit, err := truncationUnit(unitName, types.Interval)
	switch {
	case err != nil:
		return s, err
	case unit == types.Week:
		return s, unsupportedUnit(unitName, types.Interval)
	}
	return s.Truncate(unit), nil
}

func truncationUnit(name string, t types.Type) (types.Unit, error) {
	f := lookupField(name)
	switch {
	case f >= fieldTimezone && f <= fieldTimezoneMinute:
		return 0, unsupportedUnit(name, t)
	case f == 0 || f > field(types.Millennium):
		return 0, unknownUnit(name, t)
	}
	return types.Unit(f), nil
}

func timestampType(zone *time.Location) types.Type {
	if zone == nil {
		return types.Timestamp
	}
	return types.Timestamptz
}

// ISOWeekday counts from Monday as 1 to Sunday as 7.
func ISOWeekday(date time.Time) int64 { return int64(date.Weekday()+6)%7 + 1 }

// MakeDate returns a date from its fields. A negative year is BC.
func MakeDate(year, month, day int64) (int64, error) {
	astronomical := int(year)
	if year < 0 {
		astronomical++
	}
	if year == 0 || month < 1 || month > 12 || day < 1 || int(day) > types.DaysInMonth(astronomical, time.Month(month)) {
		return 0, types.Errorf(types.DatetimeFieldOverflow, "date field value out of range: %d-%02d-%02d", year, month, day)
	}
	return types.CheckDate(types.Days(astronomical, time.Month(month), int(day)))
}

// MakeTime returns a time of day from its fields.
func MakeTime(hour, minute int64, seconds float64) (int64, error) {
	fraction := math.RoundToEven(seconds * types.MicrosPerSecond)
	micros := hour*types.MicrosPerHour + minute*types.MicrosPerMinute + int64(fraction)
	if valid := 0 <= fraction && fraction <= types.MicrosPerMinute; !valid || hour < 0 || hour > 24 || minute < 0 || minute > 59 || micros > types.MicrosPerDay {
		return 0, types.Errorf(types.DatetimeFieldOverflow, "time field value out of range: %d:%02d:%02g", hour, minute, seconds)
	}
	return micros, nil
}

// FromUnix returns the instant that lies so many seconds after the start of 1970.
func FromUnix(seconds float64) (int64, error) {
	const secondsTo2000 = 946684800 // PostgreSQL rounds relative to that year
	micros := math.RoundToEven((seconds - secondsTo2000) * types.MicrosPerSecond)
	switch {
	case math.IsInf(seconds, 1):
		return types.Infinity, nil
	case math.IsInf(seconds, -1):
		return types.NegInfinity, nil
	case math.IsNaN(seconds) || math.Abs(micros) >= 1<<63:
		return 0, errTimestampRange
	}
	return types.AddMicros(secondsTo2000*types.MicrosPerSecond, int64(micros))
}
