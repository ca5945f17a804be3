package types

import (
	"math"
	"time"
)

// Lengths of time. The month is the one by which intervals are compared.
const (
	MicrosPerSecond = 1_000_000
	MicrosPerMinute = 60 * MicrosPerSecond
	MicrosPerHour   = 60 * MicrosPerMinute
	MicrosPerDay    = 24 * MicrosPerHour
	DaysPerMonth    = 30
)

// The dates and timestamps that follow and precede all others.
const (
	Infinity    int64 = math.MaxInt64
	NegInfinity int64 = math.MinInt64
)

// The range of dates and timestamps, in days from 1970.
const (
	firstDay        = -2440588   // 4714-11-24 BC, Julian day 0
	lastDate        = 2145042905 // 5874897-12-31
	timestampEndDay = 106751982  // 294247-01-01
)

// IsInfinite reports whether a date or a timestamp is one of the infinities.
func IsInfinite(t int64) bool { return t == Infinity || t == NegInfinity }

// SplitDays returns the whole days in micros and the rest, which is never negative.
func SplitDays(micros int64) (days, rest int64) {
	days, rest = micros/MicrosPerDay, micros%MicrosPerDay
	if rest < 0 {
		return days - 1, rest + MicrosPerDay
	}
	return days, rest
}

// Days returns the date of a day in the Gregorian calendar, where year 0 is
// 1 BC. A month or a day outside its range carries over.
func Days(year int, month time.Month, day int) int64 {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay
}

// Midnight returns the start of a date in UTC.
func Midnight(days int64) time.Time { return time.Unix(days*secondsPerDay, 0).UTC() }

const secondsPerDay = MicrosPerDay / MicrosPerSecond

// DaysInMonth returns the length of a month.
func DaysInMonth(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// CheckDate refuses a date outside the type's range.
func CheckDate(days int64) (int64, error) {
	if days < firstDay || days > lastDate {
		return 0, Errorf(DatetimeFieldOverflow, "date out of range")
	}
	return days, nil
}

// JoinDays returns the timestamp that lies micros after the start of a date.
func JoinDays(days, micros int64) (int64, error) {
	carry, rest := SplitDays(micros)
	if days += carry; days < firstDay || days >= timestampEndDay {
		return 0, Errorf(DatetimeFieldOverflow, "timestamp out of range")
	}
	return days*MicrosPerDay + rest, nil
}

// AddMicros moves a timestamp. The infinities stay where they are.
func AddMicros(t, micros int64) (int64, error) {
	if IsInfinite(t) {
		return t, nil
	}
	days, rest := SplitDays(t)
	return JoinDays(days+micros/MicrosPerDay, rest+micros%MicrosPerDay)
}

// OffsetSeconds returns how far a zone's clocks are ahead of UTC at an instant.
func OffsetSeconds(instant int64, zone *time.Location) int {
	_, offset := time.UnixMicro(instant).In(zone).Zone()
	return offset
}

// ToLocal returns what a zone's clocks show at an instant.
func ToLocal(instant int64, zone *time.Location) (int64, error) {
	return AddMicros(instant, int64(OffsetSeconds(instant, zone))*MicrosPerSecond)
}

// FromLocal returns the instant at which a zone's clocks show a time. Where they
// skip that time or show it twice, it takes the later reading.
func FromLocal(local int64, zone *time.Location) (int64, error) {
	if IsInfinite(local) {
		return local, nil
	}
	before, after := OffsetSeconds(local-MicrosPerDay, zone), OffsetSeconds(local+MicrosPerDay, zone)
	offset := before
	if before != after && OffsetSeconds(local-int64(after)*MicrosPerSecond, zone) == after {
		offset = after
	}
	return AddMicros(local, -int64(offset)*MicrosPerSecond)
}
