package picture

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/types"
)

// moment is a timestamp or an interval, taken apart.
type moment struct {
	year, month, day, micros int64

	isInterval    bool
	date          time.Time
	offsetSeconds int
	zoneName      string
}

// Timestamp prints a finite timestamp. A nil zone means that it has none.
func Timestamp(t int64, zone *time.Location, template string) (string, error) {
	c := calendar.ClockAt(t, zone)
	year, month, day := c.Date().Date()
	m := moment{year: int64(year), month: int64(month), day: int64(day), micros: c.Micros, date: c.Date(), offsetSeconds: c.OffsetSeconds}
	if zone != nil {
		m.zoneName, _ = time.UnixMicro(t).In(zone).Zone()
	}
	return m.print(template)
}

// Interval prints an interval.
func Interval(s types.Span, template string) (string, error) {
	m := moment{year: int64(s.Months / 12), month: int64(s.Months % 12), day: int64(s.Days), micros: s.Micros, isInterval: true}
	return m.print(template)
}

func (m *moment) print(template string) (string, error) {
	tokens, err := splitTime(template)
	var out strings.Builder
	for _, t := range tokens {
		text, ok := m.plainField(t)
		if !ok && m.isInterval {
			return "", types.Errorf(types.InvalidDatetimeFormat, "invalid format specification for an interval value").
				WithHint("Intervals are not tied to specific calendar dates.")
		} else if !ok {
			text = m.calendarField(t)
		}
		out.WriteString(text)
	}
	return out.String(), err
}

// number prints n in so many digits. A minus sign comes on top of those.
func (t token) number(n int64, digits int) string {
	if t.fill {
		digits = 0
	} else if n < 0 {
		digits++
	}
	text := fmt.Sprintf("%0*d", digits, n)
	if t.ordinal != "" {
		text += inCaseOf(t.ordinal, ordinalSuffix(text))
	}
	return text
}

// year prints as many of a year's last digits as the keyword has letters.
func (t token) year(year int64) string {
	if digits := len(t.keyword); digits < 4 {
		year %= int64(math.Pow10(digits))
	}
	return t.number(year, len(t.keyword))
}

// word prints a word in the keyword's case, padded to a width.
func (t token) word(word string, width int) string {
	if t.fill {
		width = 0
	}
	return fmt.Sprintf("%-*s", width, inCaseOf(t.text, word))
}

// either prints one of two abbreviations, with dots if the keyword has them.
func (t token) either(first bool, a, b string) string {
	if !first {
		a = b
	}
	if strings.Contains(t.keyword, ".") {
		a = a[:1] + "." + a[1:] + "."
	}
	return t.word(a, 0)
}

// era returns a year as it is counted before or after Christ.
func era(year int64) int64 { return max(year, 1-year) }

// plainField prints the tokens that intervals and timestamps share.
func (m *moment) plainField(t token) (string, bool) {
	hour, fraction, year := m.micros/types.MicrosPerHour, m.micros%types.MicrosPerSecond, m.year
	if !m.isInterval {
		year = era(year)
	}
	switch t.keyword {
	case "":
		return t.text, true
	case "FX":
		return "", true
	case "AM", "PM", "A.M.", "P.M.":
		return t.either(hour%24 < 12, "AM", "PM"), true
	case "HH", "HH12":
		if hour %= 12; hour == 0 {
			hour = 12
		}
		return t.number(hour, 2), true
	case "HH24":
		return t.number(hour, 2), true
	case "MI":
		return t.number(m.micros/types.MicrosPerMinute%60, 2), true
	case "SS":
		return t.number(m.micros/types.MicrosPerSecond%60, 2), true
	case "SSSS", "SSSSS":
		return t.number(m.micros/types.MicrosPerSecond, 0), true
	case "MS", "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		digits := fractionDigits(t.keyword)
		return fmt.Sprintf("%0*d", digits, fraction/int64(math.Pow10(6-digits))), true
	case "DD":
		if m.day < 0 {
			return t.number(m.day, 1), true
		}
		return t.number(m.day, 2), true
	case "MM":
		return t.number(m.month, 2), true
	case "YYYY", "YYY", "YY", "Y":
		return t.year(year), true
	case "Y,YYY":
		return fmt.Sprintf("%d,%03d", year/1000, year%1000), true
	}
	return "", false
}

func fractionDigits(keyword string) int {
	switch keyword {
	case "MS":
		return 3
	case "US":
		return 6
	}
	return int(keyword[2] - '0')
}

var romanMonths = strings.Fields("I II III IV V VI VII VIII IX X XI XII")

// calendarField prints the tokens that only a timestamp has.
func (m *moment) calendarField(t token) string {
	const longestName = len("September")
	isoYear, isoWeek := m.date.ISOWeek()
	switch t.keyword {
	case "AD", "BC", "A.D.", "B.C.":
		return t.either(m.year > 0, "AD", "BC")
	case "MONTH":
		return t.word(m.date.Month().String(), longestName)
	case "MON":
		return t.word(m.date.Month().String()[:3], 0)
	case "DAY":
		return t.word(m.date.Weekday().String(), longestName)
	case "DY":
		return t.word(m.date.Weekday().String()[:3], 0)
	case "RM":
		return t.word(romanMonths[m.month-1], len("VIII"))
	case "DDD":
		return t.number(int64(m.date.YearDay()), 3)
	case "IDDD":
		return t.number(int64(isoWeek-1)*7+calendar.ISOWeekday(m.date), 3)
	case "D":
		return t.number(int64(m.date.Weekday())+1, 1)
	case "ID":
		return t.number(calendar.ISOWeekday(m.date), 1)
	case "W":
		return t.number((m.day+6)/7, 1)
	case "WW":
		return t.number(int64(m.date.YearDay()+6)/7, 2)
	case "IW":
		return t.number(int64(isoWeek), 2)
	case "Q":
		return t.number((m.month+2)/3, 1)
	case "CC":
		return t.number(calendar.Century(m.year), 2)
	case "J":
		return t.number(types.Days(m.date.Date())+calendar.JulianDayOf1970, 0)
	case "IYYY", "IYY", "IY", "I":
		return t.year(era(int64(isoYear)))
	}
	return m.zoneField(t)
}

func (m *moment) zoneField(t token) string {
	sign, minutes := "+", int64(m.offsetSeconds/60)
	if m.offsetSeconds < 0 {
		sign, minutes = "-", -minutes
	}
	switch {
	case t.keyword == "TZ":
		return t.word(m.zoneName, 0)
	case t.keyword == "TZM":
		return fmt.Sprintf("%02d", minutes%60)
	case t.keyword == "OF" && m.offsetSeconds%3600 != 0:
		return fmt.Sprintf("%s%s:%02d", sign, t.number(minutes/60, 2), minutes%60)
	}
	return sign + t.number(minutes/60, 2)
}
