package types

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// What can be wrong with the text of a date, a time or an interval.
var (
	errBadFormat     = errors.New("bad format")
	errFieldOverflow = errors.New("field overflow")
	errZoneOverflow  = errors.New("zone overflow")
)

// maxDateTimeBytes is more than the longest sensible date, time or interval.
const maxDateTimeBytes = 256

// dateTime collects the fields of a date and a time from text, in any order.
// Dates that do not start with their year are month, day, year.
type dateTime struct {
	timeOnly bool
	format   *Format

	numbers   []string // the date's numeric fields, in the order written
	monthName time.Month
	days      int64
	hasDays   bool
	micros    int64
	hasTime   bool
	meridiem  string
	bc        bool
	zone      *time.Location
}

func parseDateTime(t Type, s string, f *Format) (Value, error) {
	text := strings.Trim(s, spaces)
	switch word := strings.ToLower(text); {
	case t != Time && word == "infinity":
		return NewInt(Infinity), nil
	case t != Time && word == "-infinity":
		return NewInt(NegInfinity), nil
	case t != Time && word == "epoch":
		return NewInt(0), nil
	}
	d := dateTime{timeOnly: t == Time, format: f}
	n, err := d.parse(t, text)
	name := t.String()
	if t == Time || t == Timestamp {
		name = t.Name()
	}
	return NewInt(n), dateTimeError(err, name, s)
}

func dateTimeError(err error, typeName, s string) error {
	switch {
	case errors.Is(err, errBadFormat):
		return Errorf(InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, typeName, s)
	case errors.Is(err, errFieldOverflow) && typeName == "interval":
		return Errorf(IntervalFieldOverflow, `interval field value out of range: "%s"`, s)
	case errors.Is(err, errFieldOverflow):
		return Errorf(DatetimeFieldOverflow, `date/time field value out of range: "%s"`, s)
	case errors.Is(err, errZoneOverflow):
		return Errorf(InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, s)
	case err != nil && AsError(err).Code == DatetimeFieldOverflow:
		return Errorf(DatetimeFieldOverflow, `%v: "%s"`, err, s)
	}
	return err
}

func (d *dateTime) parse(t Type, text string) (int64, error) {
	if len(text) > maxDateTimeBytes {
		return 0, errBadFormat
	}
	for text != "" {
		var err error
		if text, err = d.readField(text); err != nil {
			return 0, err
		}
		text = strings.TrimLeft(text, spaces+",()")
	}
	if err := d.applyMeridiem(); err != nil {
		return 0, err
	}
	if t != Time || len(d.numbers) > 0 || d.monthName != 0 {
		if err := d.resolveDate(); err != nil {
			return 0, err
		}
	}
	switch {
	case t == Time && !d.hasTime:
		return 0, errBadFormat
	case t == Time:
		return d.micros, nil
	case t == Date:
		return CheckDate(d.days)
	}
	local, err := JoinDays(d.days, d.micros)
	if err != nil || t == Timestamp {
		return local, err
	}
	if d.zone == nil {
		d.zone = d.format.zone()
	}
	return FromLocal(local, d.zone)
}

// cutWhile splits s after its leading characters that are in set.
func cutWhile(s, set string) (head, rest string) {
	rest = strings.TrimLeft(s, set)
	return s[:len(s)-len(rest)], rest
}

const (
	digitChars  = "0123456789"
	letterChars = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

// readField takes one field from the start of text.
func (d *dateTime) readField(text string) (string, error) {
	if text[0] == '+' || text[0] == '-' {
		offset, rest := cutWhile(strings.TrimLeft(text[1:], spaces), digitChars+":")
		seconds, err := parseOffset(offset, text[0] == '-')
		if err != nil {
			return "", err
		}
		return rest, d.setZone(time.FixedZone("", seconds))
	}
	number, rest := cutWhile(text, digitChars)
	switch {
	case number == "":
		return d.readWord(text)
	case strings.HasPrefix(rest, ":"):
		clock, rest := cutWhile(text, digitChars+":.")
		return rest, d.setClock(clock)
	case (d.timeOnly || d.dateComplete()) && (len(number) == 4 || len(number) == 6) && (!d.timeOnly || strings.Count(rest, "-") <= 1):
		fraction, rest := cutWhile(rest, digitChars+".")
		return rest, d.setClock(number[:2] + ":" + number[2:4] + ":" + (number + "00")[4:6] + fraction)
	case rest != "" && strings.IndexByte("-/.", rest[0]) >= 0:
		return d.readDate(text, rest[:1])
	case (len(number) == 6 || len(number) == 8) && len(d.numbers) == 0 && d.monthName == 0:
		split := len(number) - 4
		d.numbers = []string{number[:split], number[split : split+2], number[split+2:]}
		if split == 2 {
			d.numbers = append(d.numbers[1:], d.numbers[0])
		}
		return rest, nil
	}
	d.numbers = append(d.numbers, number)
	return rest, nil
}

func (d *dateTime) dateFields() int { return len(d.numbers) + min(int(d.monthName), 1) }

func (d *dateTime) dateComplete() bool { return d.hasDays || d.dateFields() >= 3 }

// readDate takes numbers and month names that are joined by a separator.
func (d *dateTime) readDate(text, separator string) (string, error) {
	for more := true; more; {
		part, rest := cutWhile(text, digitChars)
		if part != "" {
			d.numbers = append(d.numbers, part)
		} else if part, rest = cutWhile(text, letterChars); !d.setMonth(strings.ToLower(part)) {
			return "", errBadFormat
		}
		text, more = strings.CutPrefix(rest, separator)
	}
	if !d.dateComplete() {
		return "", errBadFormat
	}
	return text, nil
}

// isNameOf reports whether word is an English name or its short form.
func isNameOf(word, name string) bool {
	return strings.EqualFold(word, name) || strings.EqualFold(word, name[:3])
}

func (d *dateTime) setMonth(word string) bool {
	for month := time.January; month <= time.December && d.monthName == 0; month++ {
		if isNameOf(word, month.String()) || word == "sept" && month == time.September {
			d.monthName = month
			return true
		}
	}
	return false
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if isNameOf(word, day.String()) {
			return true
		}
	}
	return word == "tues" || word == "weds" || word == "thur" || word == "thurs"
}

var daysFromToday = map[string]int64{"yesterday": -1, "today": 0, "tomorrow": 1, "now": 0}

func (d *dateTime) readWord(text string) (string, error) {
	word, rest := cutWhile(text, letterChars)
	word = strings.ToLower(word)
	shift, relative := daysFromToday[word]
	switch {
	case word == "":
		return "", errBadFormat
	case relative:
		return rest, d.setToday(shift, word == "now")
	case word == "am" || word == "pm":
		d.meridiem = word
	case word == "bc":
		d.bc = true
	case word == "allballs":
		return rest, d.setClock("00:00")
	case word == "t" && rest != "" && isDigit(rest[0]), word == "ad", word == "at", word == "on", isWeekday(word):
	case d.setMonth(word):
		if rest != "" && strings.IndexByte("-/.", rest[0]) >= 0 {
			return d.readDate(rest[1:], rest[:1])
		}
	default:
		return d.readZoneName(text)
	}
	return rest, nil
}

func (d *dateTime) readZoneName(text string) (string, error) {
	name, rest := cutWhile(text, letterChars+digitChars+"/_+-:")
	zone, err := LookupZone(name)
	switch {
	case err == nil:
		return rest, d.setZone(zone)
	case strings.Contains(name, "/"):
		return "", err
	}
	return "", errBadFormat
}

func (d *dateTime) setToday(shiftDays int64, withTime bool) error {
	now := d.format.now().UnixMicro()
	offset := OffsetSeconds(now, d.format.zone())
	days, micros := SplitDays(now + int64(offset)*MicrosPerSecond)
	if d.hasDays || withTime && d.hasTime {
		return errBadFormat
	}
	if d.days, d.hasDays = days+shiftDays, true; !withTime {
		return nil
	}
	d.micros, d.hasTime = micros, true
	return d.setZone(time.FixedZone("", offset))
}

func (d *dateTime) setZone(zone *time.Location) error {
	if d.zone != nil {
		return errBadFormat
	}
	d.zone = zone
	return nil
}

func (d *dateTime) setClock(text string) (err error) {
	if d.hasTime {
		return errBadFormat
	}
	d.hasTime = true
	if d.micros, err = parseClock(text); err == nil && d.micros > MicrosPerDay {
		return errFieldOverflow
	}
	return err
}

// parseClock reads h:m, h:m:s, h:m:s.f or m:s.f as microseconds.
func parseClock(text string) (int64, error) {
	text, fraction, hasFraction := strings.Cut(text, ".")
	parts := strings.Split(text, ":")
	if len(parts) == 2 && hasFraction {
		parts = append([]string{"0"}, parts...)
	}
	seconds, err := strconv.ParseFloat("0."+fraction, 64)
	if len(parts) > 3 || err != nil {
		return 0, errBadFormat
	}
	micros := int64(math.RoundToEven(seconds * MicrosPerSecond))
	units := [...]int64{MicrosPerHour, MicrosPerMinute, MicrosPerSecond}
	limits := [...]int64{math.MaxInt64 / MicrosPerHour, 59, 60}
	for i, part := range parts {
		n, err := strconv.ParseInt("0"+part, 10, 64)
		if micros += n * units[i]; err != nil || n > limits[i] || micros < 0 {
			return 0, errFieldOverflow
		}
	}
	return micros, nil
}

func (d *dateTime) applyMeridiem() error {
	switch hour := d.micros / MicrosPerHour; {
	case d.meridiem != "" && hour > 12:
		return errFieldOverflow
	case d.meridiem == "am" && hour == 12:
		d.micros -= 12 * MicrosPerHour
	case d.meridiem == "pm" && hour != 12:
		d.micros += 12 * MicrosPerHour
	}
	return nil
}

// resolveDate decides which number is the year, the month and the day.
func (d *dateTime) resolveDate() error {
	if d.hasDays && d.dateFields() == 0 {
		return nil
	} else if d.hasDays || d.dateFields() != 3 {
		return errBadFormat
	}
	yearText, rest := d.numbers[0], d.numbers[1:]
	if last := len(d.numbers) - 1; len(yearText) <= 2 {
		yearText, rest = d.numbers[last], d.numbers[:last]
	}
	// A number that is too long becomes the greatest int32, which is out of range.
	number := func(s string) int { n, _ := strconv.ParseInt(s, 10, 32); return int(n) }
	year, month, day := number(yearText), d.monthName, number(rest[len(rest)-1])
	if month == 0 {
		month = time.Month(number(rest[0]))
	}
	switch {
	case len(yearText) <= 2 && !d.bc:
		year = 1970 + (year+30)%100
	case year == 0:
		return errFieldOverflow
	case d.bc:
		year = 1 - year
	}
	if month < 1 || month > 12 || day < 1 || day > DaysInMonth(year, month) {
		return errFieldOverflow
	}
	d.days = Days(year, month, day)
	return nil
}
