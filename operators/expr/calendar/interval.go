// Package calendar does PostgreSQL's arithmetic on dates, timestamps and
// intervals, and takes them apart.
//
// A timestamp is microseconds from 1970. Functions that take a zone read it as
// an instant; with a nil zone it is a time on some wall clock. It is not a public API.
package calendar

import (
	"math"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

var errIntervalRange = types.Errorf(types.DatetimeFieldOverflow, "interval out of range")

// NewSpan returns an interval, or refuses parts that do not fit one.
func NewSpan(months, days, micros int64) (types.Span, error) {
	if int64(int32(months)) != months || int64(int32(days)) != days {
		return types.Span{}, errIntervalRange
	}
	return types.Span{Months: int32(months), Days: int32(days), Micros: micros}, nil
}

// AddSpans returns a + b.
func AddSpans(a, b types.Span) (types.Span, error) {
	micros := a.Micros + b.Micros
	if micros > a.Micros != (b.Micros > 0) {
		return types.Span{}, errIntervalRange
	}
	return NewSpan(int64(a.Months)+int64(b.Months), int64(a.Days)+int64(b.Days), micros)
}

// SubtractSpans returns a − b.
func SubtractSpans(a, b types.Span) (types.Span, error) {
	micros := a.Micros - b.Micros
	if micros < a.Micros != (b.Micros > 0) {
		return types.Span{}, errIntervalRange
	}
	return NewSpan(int64(a.Months)-int64(b.Months), int64(a.Days)-int64(b.Days), micros)
}

// Negate returns −s.
func Negate(s types.Span) (types.Span, error) { return SubtractSpans(types.Span{}, s) }

// Multiply returns s × factor.
func Multiply(s types.Span, factor float64) (types.Span, error) {
	return spill(float64(s.Months)*factor, float64(s.Days)*factor, float64(s.Micros)*factor)
}

// Divide returns s ÷ divisor.
func Divide(s types.Span, divisor float64) (types.Span, error) {
	if divisor == 0 {
		return types.Span{}, numeric.DivisionByZero()
	}
	return spill(float64(s.Months)/divisor, float64(s.Days)/divisor, float64(s.Micros)/divisor)
}

// spill moves fractions of months into days, and fractions of days into time.
func spill(months, days, micros float64) (types.Span, error) {
	const secondsPerDay = types.MicrosPerDay / types.MicrosPerSecond
	sixPlaces := func(x float64) float64 { return math.RoundToEven(x*1e6) / 1e6 }
	wholeMonths, partMonth := math.Modf(months)
	wholeDays, partDay := math.Modf(days)
	spilledDays := sixPlaces(partMonth * types.DaysPerMonth)
	seconds := sixPlaces((partDay + spilledDays - math.Trunc(spilledDays)) * secondsPerDay)
	carriedDays := math.Trunc(seconds / secondsPerDay)
	micros = math.RoundToEven(micros + float64((seconds-carriedDays*secondsPerDay)*types.MicrosPerSecond))
	if size := max(math.Abs(months), math.Abs(days)); math.IsNaN(size+micros) || size > 1<<31 || micros < math.MinInt64 || micros >= 1<<63 {
		return types.Span{}, errIntervalRange
	}
	return NewSpan(int64(wholeMonths), int64(wholeDays+math.Trunc(spilledDays)+carriedDays), int64(micros))
}

// carry moves whole large units out of small, and gives both one sign.
func carry(large, small, smallPerLarge int64) (int64, int64) {
	large, small = large+small/smallPerLarge, small%smallPerLarge
	switch {
	case large > 0 && small < 0:
		return large - 1, small + smallPerLarge
	case large < 0 && small > 0:
		return large + 1, small - smallPerLarge
	}
	return large, small
}

// JustifyHours turns each 24 hours into a day.
func JustifyHours(s types.Span) (types.Span, error) {
	days, micros := carry(int64(s.Days), s.Micros, types.MicrosPerDay)
	return NewSpan(int64(s.Months), days, micros)
}

// JustifyDays turns each 30 days into a month.
func JustifyDays(s types.Span) (types.Span, error) {
	months, days := carry(int64(s.Months), int64(s.Days), types.DaysPerMonth)
	return NewSpan(months, days, s.Micros)
}

// Justify does both, and gives all parts one sign.
func Justify(s types.Span) (types.Span, error) {
	days, micros := carry(int64(s.Months)*types.DaysPerMonth+int64(s.Days), s.Micros, types.MicrosPerDay)
	return NewSpan(days/types.DaysPerMonth, days%types.DaysPerMonth, micros)
}
