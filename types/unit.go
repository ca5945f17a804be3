package types

import "strings"

// Unit is a unit of time, in an interval's text or as an argument of date_trunc.
type Unit uint8

// The units, from the smallest up.
const (
	Microsecond Unit = iota + 1
	Millisecond
	Second
	Minute
	Hour
	Day
	Week
	Month
	Quarter
	Year
	Decade
	Century
	Millennium
)

// LookupUnit finds a unit by any of its spellings, in any case.
func LookupUnit(word string) (Unit, bool) {
	const significantBytes = 10
	switch strings.ToLower(word[:min(len(word), significantBytes)]) {
	case "microsecon", "us", "usec", "usecs", "usecond", "useconds":
		return Microsecond, true
	case "millisecon", "ms", "msec", "msecs", "msecond", "mseconds":
		return Millisecond, true
	case "second", "seconds", "s", "sec", "secs":
		return Second, true
	case "minute", "minutes", "m", "min", "mins":
		return Minute, true
	case "hour", "hours", "h", "hr", "hrs":
		return Hour, true
	case "day", "days", "d":
		return Day, true
	case "week", "weeks", "w":
		return Week, true
	case "month", "months", "mon", "mons":
		return Month, true
	case "quarter", "qtr":
		return Quarter, true
	case "year", "years", "y", "yr", "yrs":
		return Year, true
	case "decade", "decades", "dec", "decs":
		return Decade, true
	case "century", "centuries", "c", "cent":
		return Century, true
	case "millennium", "millennia", "mil", "mils":
		return Millennium, true
	}
	return 0, false
}

var unitSpans = [...]Span{
	Microsecond: {Micros: 1}, Millisecond: {Micros: 1000}, Second: {Micros: MicrosPerSecond},
	Minute: {Micros: MicrosPerMinute}, Hour: {Micros: MicrosPerHour}, Day: {Days: 1}, Week: {Days: 7},
	Month: {Months: 1}, Quarter: {Months: 3}, Year: {Months: 12}, Decade: {Months: 120},
	Century: {Months: 1200}, Millennium: {Months: 12000},
}

// Span returns the length of u. Exactly one of its parts is set.
func (u Unit) Span() Span { return unitSpans[u] }

// Truncate drops what is smaller than a unit, towards zero.
func (s Span) Truncate(u Unit) Span {
	switch step := u.Span(); {
	case step.Months != 0:
		return Span{Months: s.Months - s.Months%step.Months}
	case step.Days != 0:
		return Span{Months: s.Months, Days: s.Days - s.Days%step.Days}
	default:
		s.Micros -= s.Micros % step.Micros
		return s
	}
}
