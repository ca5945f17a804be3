package cell

import (
	"regexp"
	"strings"
	"time"
)

const (
	clockPattern = `(\d{1,2}):(\d{1,2})(?::(\d{1,2})(?:[.,](\d+))?)?(?: ?([AP])\.?M\.?)?`
	zonePattern  = `(?: ?([A-Z]{1,4}\b|(?:UTC|GMT)?[-+]\d{1,2}(?::?\d\d)?\b))?`
)

var (
	clockInText = regexp.MustCompile(`(?:^|[ T_,-])` + clockPattern + `( ?(?:UTC|GMT)?[-+]\d{1,2}(?::?\d\d)?(?: [A-Z]{3,4})?$)?` + zonePattern)
	clockAlone  = regexp.MustCompile(`^` + clockPattern + zonePattern + `$`)
	basicISO    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[T _](\d\d)(\d\d)(\d\d)?`)
	dateToken   = regexp.MustCompile(`\d+|\pL+`)
	offset      = regexp.MustCompile(`^(?:UTC|GMT)?([-+])(\d{1,2}):?(\d\d)?(?: [A-Z]{3,4})?$`)
	oddSpaces   = strings.NewReplacer("\u00a0", " ", "\u202f", " ")

	// Abbreviations with several meanings, such as CST and IST, are left out.
	zoneHours = map[string]int{
		"Z": 0, "UTC": 0, "UT": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
		"AEST": 10, "AEDT": 11, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
	}
)

// IsClock reports whether s is a time of day without a date.
func IsClock(s string) bool { return clockAlone.MatchString(strings.ToUpper(oddSpaces.Replace(s))) }

// HasClock reports whether s holds a time of day.
func HasClock(s string) bool { return strings.Contains(s, ":") }

func fixedZone(s string) (*time.Location, bool) {
	if hours, ok := zoneHours[s]; ok {
		return time.FixedZone(s, hours*3600), true
	}
	m := offset.FindStringSubmatch(s)
	if m == nil || atoi(m[2]) > 15 || atoi(m[3]) > 59 {
		return nil, false
	}
	seconds := atoi(m[2])*3600 + atoi(m[3])*60
	if m[1] == "-" {
		seconds = -seconds
	}
	return time.FixedZone(s, seconds), true
}

// parseSpelled takes the time of day and the zone out of s, and reads the rest as a date.
func (t *Times) parseSpelled(s string) (time.Time, error) {
	s = strings.ToUpper(strings.Join(strings.Fields(oddSpaces.Replace(s)), " "))
	if m := basicISO.FindStringSubmatch(s); m != nil {
		s = m[1] + "-" + m[2] + "-" + m[3] + " " + m[4] + ":" + m[5] + ":" + (m[6] + "00")[:2] + s[len(m[0]):]
	}
	var hour, minute, second, nanos int
	zone := t.zone
	if m := clockInText.FindStringSubmatch(s); m != nil {
		hour, minute, second, nanos = atoi(m[1]), atoi(m[2]), atoi(m[3]), atoi((m[4] + "000000000")[:9])
		if m[5] != "" && (hour < 1 || hour > 12) {
			return time.Time{}, ErrNotTime
		} else if m[5] != "" {
			hour = hour%12 + 12*strings.Index("AP", m[5])
		}
		if name := strings.TrimSpace(m[6] + m[7]); name != "" {
			var known bool
			if zone, known = fixedZone(name); !known {
				return time.Time{}, ErrNotTime
			}
		}
		s = strings.Replace(s, m[0], " ", 1)
	}
	year, month, day, err := t.parseDate(strings.TrimSpace(s))
	if err != nil {
		return time.Time{}, err
	}
	endOfDay := hour == 24 && minute == 0 && second == 0
	if (hour > 23 && !endOfDay) || minute > 59 || second > 60 || month < 1 || month > 12 ||
		time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() != day {
		return time.Time{}, ErrNotTime
	}
	return time.Date(year, time.Month(month), day, hour, minute, second, nanos, zone), nil
}

func (t *Times) parseDate(s string) (year, month, day int, err error) {
	if at, ok := compactTime(s, time.UTC); ok && len(s) == len("20060102") {
		return at.Year(), int(at.Month()), at.Day(), nil
	}
	var parts []string
	for _, token := range dateToken.FindAllString(s, 12) {
		switch {
		case isDigits(token) && len(token) <= 4:
			parts = append(parts, token)
		case month == 0 && monthNumber(token) != 0:
			month = monthNumber(token)
		case !isDateFiller(token):
			return 0, 0, 0, ErrNotTime
		}
	}
	switch {
	case month != 0 && len(parts) == 2 && (len(parts[0]) == 4 || t.order == YearFirst):
		return fullYear(parts[0]), month, atoi(parts[1]), nil
	case month != 0 && len(parts) == 2:
		return fullYear(parts[1]), month, atoi(parts[0]), nil
	case month != 0 || len(parts) != 3:
		return 0, 0, 0, ErrNotTime
	case len(parts[0]) == 4 || t.order == YearFirst:
		return fullYear(parts[0]), atoi(parts[1]), atoi(parts[2]), nil
	case len(parts[2]) != 4 && len(parts[2]) != 2:
		return 0, 0, 0, ErrNotTime
	case len(parts[2]) == 2 && t.order == UnknownOrder && strings.Contains(s, "-"):
		return 0, 0, 0, ErrShortYear
	}
	day, month = t.dayAndMonth(atoi(parts[0]), atoi(parts[1]), strings.Contains(s, "."))
	return fullYear(parts[2]), month, day, nil
}

// dayAndMonth orders the first two numbers of a date. Those who write dots put the day first.
func (t *Times) dayAndMonth(a, b int, dotted bool) (day, month int) {
	if t.order == UnknownOrder {
		switch {
		case b > 12:
			t.Shown = MonthFirst
		case a > 12 || dotted:
			t.Shown = DayFirst
		default:
			t.Guessed = a != b
		}
	}
	if t.order == MonthFirst || t.Shown == MonthFirst {
		return b, a
	}
	return a, b
}

// fullYear reads a two-digit year as POSIX does.
func fullYear(s string) int {
	switch year := atoi(s); {
	case len(s) > 2:
		return year
	case year < 69:
		return 2000 + year
	default:
		return 1900 + year
	}
}

func monthNumber(word string) int {
	for m := time.January; m <= time.December; m++ {
		if abbreviates(word, m.String()) {
			return int(m)
		}
	}
	return 0
}

func isDateFiller(word string) bool {
	for d := time.Sunday; d <= time.Saturday; d++ {
		if abbreviates(word, d.String()) {
			return true
		}
	}
	return isOneOf(word, []string{"st", "nd", "rd", "th", "of", "at", "年", "月", "日"})
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && strings.HasPrefix(strings.ToUpper(name), word)
}
