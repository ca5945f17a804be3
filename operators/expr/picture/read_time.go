package picture

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/types"
)

// Reading is a date and a time that were read by a template.
type Reading struct {
	Days, Micros int64
	// Zone is nil unless the text gives an offset.
	Zone *time.Location
}

// reader collects fields, each under the plainest of its keywords.
type reader struct {
	rest        string
	fields      map[string]int64
	twelveHours bool
	// afterMinus is set when the template's last character took a minus sign,
	// which may belong to a zone's offset.
	afterMinus bool
	// skipped counts the spaces passed since the last field, which may stand for plain text.
	skipped int
}

// Read reads text by a template, as leniently as PostgreSQL does.
func Read(text, template string) (Reading, error) {
	tokens, err := splitTime(template)
	if err != nil {
		return Reading{}, err
	}
	r := reader{rest: text, fields: make(map[string]int64)}
	for i, t := range tokens {
		if r.rest == "" {
			break
		} else if t.keyword == "" {
			r.skip(t)
			continue
		}
		r.rest = strings.TrimLeft(r.rest, " \t\n")
		if err := r.field(t, i+1 < len(tokens) && tokens[i+1].startsWithDigit() && !t.fill && t.ordinal == ""); err != nil {
			return Reading{}, err
		}
		after := r.rest[min(len(t.ordinal), len(r.rest)):]
		r.rest, r.afterMinus = strings.TrimLeft(after, " \t\n"), false
		r.skipped = len(after) - len(r.rest)
	}
	return r.resolve(text)
}

func (t token) startsWithDigit() bool {
	if t.keyword == "" {
		return '0' <= t.text[0] && t.text[0] <= '9'
	}
	return numberFields[t.keyword].digits > 0 && t.keyword != "TZH"
}

func isSeparator(r rune) bool {
	return r < utf8.RuneSelf && !unicode.IsLetter(r) && !unicode.IsDigit(r)
}

// skip passes one character, except that a separator passes only a separator.
func (r *reader) skip(t token) {
	next, size := utf8.DecodeRuneInString(r.rest)
	switch separator := !t.quoted && isSeparator(rune(t.text[0])); {
	case separator && !isSeparator(next), !separator && r.skipped > 0:
		r.skipped--
	default:
		r.rest, r.afterMinus = r.rest[size:], next == '-'
	}
}

// numberFields gives the field that each numeric keyword sets, and its usual width.
var numberFields = map[string]struct {
	name   string
	digits int
}{
	"YYYY": {"YYYY", 4}, "YYY": {"YYYY", 3}, "YY": {"YYYY", 2}, "Y": {"YYYY", 1}, "MM": {"MM", 2}, "DD": {"DD", 2},
	"DDD": {"DDD", 3}, "J": {"J", 7}, "HH": {"HH", 2}, "HH12": {"HH", 2}, "HH24": {"HH", 2}, "MI": {"MI", 2},
	"SS": {"SS", 2}, "SSSS": {"SSSS", 5}, "SSSSS": {"SSSS", 5}, "MS": {"MS", 3}, "US": {"US", 6}, "FF6": {"US", 6},
	"TZH": {"TZH", 2}, "TZM": {"TZM", 2},
}

func badText(format string, args ...any) error {
	return types.Errorf(types.InvalidDatetimeFormat, format, args...)
}

func (r *reader) set(name string, value int64) error {
	if old := r.fields[name]; old != 0 && old != value {
		return badText(`conflicting values for "%s" field in formatting string`, name)
	}
	r.fields[name] = value
	return nil
}

// field reads one keyword. A number is packed if another follows it at once.
func (r *reader) field(t token, packed bool) error {
	switch t.keyword {
	case "AM", "PM", "A.M.", "P.M.":
		r.twelveHours = true
		return r.choose(t, "PM", 0, 1, func(i int) string { return t.either(i == 0, "AM", "PM") })
	case "AD", "BC", "A.D.", "B.C.":
		return r.choose(t, "BC", 0, 1, func(i int) string { return t.either(i == 0, "AD", "BC") })
	case "MONTH":
		return r.choose(t, "MM", 1, 12, func(i int) string { return time.Month(i).String() })
	case "MON":
		return r.choose(t, "MM", 1, 12, func(i int) string { return time.Month(i).String()[:3] })
	case "DAY":
		return r.choose(t, "D", 0, 6, func(i int) string { return time.Weekday(i).String() })
	case "DY":
		return r.choose(t, "D", 0, 6, func(i int) string { return time.Weekday(i).String()[:3] })
	case "HH", "HH12":
		r.twelveHours = true
	case "TZH":
		if r.rest != "" && (r.rest[0] == '-' || r.rest[0] == '+') {
			r.rest, r.afterMinus = r.rest[1:], r.rest[0] == '-'
		}
		if r.afterMinus {
			r.fields["west"] = 1
		}
	}
	return r.number(t, packed)
}

func (r *reader) choose(t token, name string, first, last int, spell func(int) string) error {
	for i := first; i <= last; i++ {
		if word := spell(i); len(r.rest) >= len(word) && strings.EqualFold(r.rest[:len(word)], word) {
			r.rest = r.rest[len(word):]
			return r.set(name, int64(i))
		}
	}
	return r.invalid(t)
}

func (r *reader) invalid(t token) error {
	word, _, _ := strings.Cut(strings.ToValidUTF8(r.rest, ""), " ")
	return badText(`invalid value "%s" for "%s"`, word, t.text)
}

func (r *reader) number(t token, packed bool) error {
	field, ok := numberFields[t.keyword]
	if !ok {
		return unsupported(t.text, "to_timestamp and to_date")
	}
	length := len(r.rest) - len(strings.TrimLeft(strings.TrimPrefix(r.rest, "-"), "0123456789"))
	if packed && length >= field.digits {
		length = field.digits
	}
	n, err := strconv.ParseInt(r.rest[:length], 10, 32)
	switch {
	case err != nil && n == 0, packed && length < field.digits:
		return r.invalid(t)
	case err != nil:
		return types.Errorf(types.DatetimeFieldOverflow, `value for "%s" in source string is out of range`, t.text)
	case field.name == "MS" || field.name == "US":
		n *= int64(math.Pow10(max(field.digits-length, 0)))
	case field.name == "YYYY" && field.digits < 4 && length < 4:
		n = nearestYear(n)
	}
	r.rest = r.rest[length:]
	return r.set(field.name, n)
}

// nearestYear completes a short year to the one nearest 2020.
func nearestYear(short int64) int64 {
	switch {
	case short < 70 || 100 <= short && short < 520:
		return short + 2000
	case short < 100:
		return short + 1900
	}
	return short + 1000
}

func (r *reader) resolve(text string) (Reading, error) {
	f := r.fields
	hour := f["HH"]
	if r.twelveHours {
		if hour < 1 || hour > 12 {
			return Reading{}, badText(`hour "%d" is invalid for the 12-hour clock`, hour)
		}
		hour = hour%12 + 12*f["PM"]
	}
	fraction := f["MS"]*1000 + f["US"]
	days, validDate := r.date()
	within := func(n, limit int64) bool { return 0 <= n && n < limit }
	if !validDate || !within(hour, 24) || !within(f["MI"], 60) || !within(f["SS"], 60) || !within(f["SSSS"], 86400) || !within(fraction, 1e6) {
		return Reading{}, types.Errorf(types.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	}
	reading := Reading{Days: days, Micros: (hour*3600+f["MI"]*60+f["SS"]+f["SSSS"])*types.MicrosPerSecond + fraction}
	if hours, ok := f["TZH"]; ok {
		if !within(hours, 16) || !within(f["TZM"], 60) {
			return Reading{}, types.Errorf(types.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, text)
		}
		reading.Zone = time.FixedZone("", int((hours*3600+f["TZM"]*60)*(1-2*f["west"])))
	}
	return reading, nil
}

// date takes a field that is missing or zero to be the first: 1 BC, January, the 1st.
func (r *reader) date() (days int64, valid bool) {
	f := r.fields
	year := int(f["YYYY"] * (1 - 2*f["BC"]))
	if year < 0 {
		year++
	}
	month, day := time.Month(max(f["MM"], 1)), int(max(f["DD"], 1))
	switch {
	case f["J"] != 0:
		return f["J"] - calendar.JulianDayOf1970, true
	case f["DDD"] != 0:
		days = types.Days(year, time.January, int(f["DDD"]))
		return days, types.Midnight(days).Year() == year
	}
	return types.Days(year, month, day), f["MM"] >= 0 && month <= 12 && f["DD"] >= 0 && day <= types.DaysInMonth(year, month)
}
