package cell

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Order is the order of day and month in a date such as 03/04/2024.
type Order uint8

// The orders.
const (
	UnknownOrder Order = iota
	DayFirst
	MonthFirst
	YearFirst
)

// Errors of [Times.Parse].
var (
	ErrNotTime   = errors.New("is not a time")
	ErrShortYear = errors.New("has a two-digit year at either end; give --time-format ymd, dmy or mdy")
)

// Times reads the times of one file.
type Times struct {
	zone   *time.Location
	order  Order
	layout string
	count  *count

	// Shown is the order that the last date could only have had, and Guessed
	// tells that it could have had either and was read day first.
	Shown   Order
	Guessed bool

	lastText string
	last     time.Time
}

// count is a way of writing a time as one number.
type count struct {
	unit   time.Duration
	origin time.Time
	local  bool // it counts on the wall clock
}

var (
	unixEpoch = time.Unix(0, 0).UTC()
	counts    = map[string]*count{
		"unix":    {unit: time.Second, origin: unixEpoch},
		"unix_ms": {unit: time.Millisecond, origin: unixEpoch},
		"unix_us": {unit: time.Microsecond, origin: unixEpoch},
		"unix_ns": {unit: time.Nanosecond, origin: unixEpoch},
		"excel":   {unit: 24 * time.Hour, origin: time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC), local: true},
	}
	orders = map[string]Order{"dmy": DayFirst, "mdy": MonthFirst, "ymd": YearFirst}

	patternToLayout = strings.NewReplacer(
		"%Y", "2006", "%y", "06", "%m", "01", "%d", "02", "%e", "_2", "%j", "002", "%b", "Jan", "%B", "January", "%a", "Mon", "%A", "Monday",
		"%H", "15", "%I", "03", "%M", "04", "%S", "05", ".%f", "", "%p", "PM", "%z", "Z0700", "%F", "2006-01-02", "%T", "15:04:05")
	sqlPatternToLayout = strings.NewReplacer(
		"YYYY", "2006", "YY", "06", ":MM", ":04", "MON", "Jan", "MMM", "Jan", "MM", "01", "DD", "02", "HH24", "15", "HH", "15", "MI", "04", "SS", "05")
	unpadded = strings.NewReplacer("01/", "1/", "02/", "2/", "02.", "2.", "01.", "1.")
)

// NewTimes returns a reader for a --time-format, which may be empty. Times
// without a zone are in the given one.
func NewTimes(format string, zone *time.Location) (*Times, error) {
	word := strings.ToLower(format)
	t := &Times{zone: zone, order: orders[word], count: counts[word]}
	switch {
	case format == "" || t.order != UnknownOrder || t.count != nil:
	case strings.Contains(format, "%"):
		t.layout = unpadded.Replace(patternToLayout.Replace(format))
	case strings.Contains(word, "yy"):
		t.layout = unpadded.Replace(sqlPatternToLayout.Replace(strings.ToUpper(format)))
	case strings.Contains(format, "2006"):
		t.layout = format
	default:
		return nil, fmt.Errorf("--time-format %q: write dmy, mdy, ymd, unix, unix_ms, unix_us, unix_ns, excel, or a pattern such as '%%d/%%m/%%Y %%H:%%M'", format)
	}
	return t, nil
}

// Learn decides from a column's first cells what its numbers count. The
// middle one decides, so that a mote with a wrong clock does not.
func (t *Times) Learn(cells []string) error {
	var values []float64
	calendar := 0
	for _, s := range cells {
		if n, err := (&Numbers{Mark: '.'}).Parse(s); err == nil {
			values = append(values, n.Float)
			if _, ok := compactTime(bareDigits(s), time.UTC); ok {
				calendar++
			}
		}
	}
	if t.count != nil || t.layout != "" || 2*len(values) <= len(cells) || 10*calendar >= 9*len(values) {
		return nil
	}
	slices.Sort(values)
	switch middle := values[len(values)/2]; {
	case values[0] > 20_000 && values[len(values)-1] < 80_000:
		return fmt.Errorf("times such as %s could be seconds or a spreadsheet's days; give --time-format unix or --time-format excel", cells[0])
	case middle < 1e11:
		t.count = counts["unix"]
	case middle < 1e14:
		t.count = counts["unix_ms"]
	case middle < 1e17:
		t.count = counts["unix_us"]
	default:
		t.count = counts["unix_ns"]
	}
	return nil
}

// Parse reads one time.
func (t *Times) Parse(s string) (time.Time, error) {
	if s == t.lastText && s != "" {
		return t.last, nil
	}
	t.lastText, t.Shown, t.Guessed = "", UnknownOrder, false
	at, err := t.parse(s)
	if err != nil {
		return at, err
	}
	if year := at.Year(); year < 1700 || year >= 2200 {
		return at, errors.New("is not in the years 1700 to 2199")
	}
	t.lastText, t.last = s, at
	return at, nil
}

func (t *Times) parse(s string) (time.Time, error) {
	if t.layout != "" {
		at, err := time.ParseInLocation(t.layout, s, t.zone)
		if err != nil {
			return at, errors.New("does not match --time-format")
		}
		return at, nil
	}
	if t.count != nil && IsNumber(s) {
		return t.count.parse(s, t.zone)
	}
	if len(s) >= len(time.DateTime) && s[4] == '-' {
		if at, err := time.ParseInLocation(time.DateTime, s, t.zone); err == nil {
			return at, nil
		}
		if at, err := time.Parse(time.RFC3339, s); err == nil {
			return at, nil
		}
	}
	if at, ok := compactTime(bareDigits(s), t.zone); ok {
		return at, nil
	}
	return t.parseSpelled(s)
}

func (c *count) parse(s string, zone *time.Location) (time.Time, error) {
	numbers := Numbers{Mark: '.'}
	if strings.Count(s, ",") == 1 && !strings.Contains(s, ".") {
		numbers.Mark = ','
	}
	n, err := numbers.Parse(s)
	micros := n.Float * float64(c.unit) / float64(time.Microsecond)
	if err != nil || math.Abs(micros) > 1e18 {
		return time.Time{}, ErrNotTime
	}
	exact := int64(math.Round(micros))
	switch {
	case c.local: // a day's fraction is rarely written to better than a millisecond
		exact = 1000 * int64(math.Round(micros/1000))
	case n.Whole && c.unit < time.Microsecond:
		exact = n.Int / int64(time.Microsecond/c.unit)
	case n.Whole:
		exact = n.Int * c.unit.Microseconds()
	}
	at := time.UnixMicro(c.origin.UnixMicro() + exact).UTC()
	if c.local {
		at = time.Date(at.Year(), at.Month(), at.Day(), at.Hour(), at.Minute(), at.Second(), at.Nanosecond(), zone)
	}
	return at, nil
}

// bareDigits undoes what a spreadsheet does to a long whole number: 20,241,201.0.
func bareDigits(s string) string {
	if n, err := (&Numbers{Mark: '.'}).Parse(s); err == nil && !isDigits(s) && n.Float == math.Trunc(n.Float) && n.Float < 1e15 {
		return strconv.FormatFloat(n.Float, 'f', 0, 64)
	}
	return s
}

// compactTime reads 20241201 followed by as much of 235959 as there is.
func compactTime(s string, zone *time.Location) (time.Time, bool) {
	const layout = "20060102150405"
	if !isDigits(s) || len(s) < len("20060102") || len(s) > len(layout) || len(s)%2 != 0 {
		return time.Time{}, false
	}
	at, err := time.ParseInLocation(layout[:len(s)], s, zone)
	return at, err == nil && at.Year() >= 1900 && at.Year() <= 2100
}

// Zone reads a --time-zone: a name such as Europe/Paris, or an offset such as +01:00.
func Zone(name string) (*time.Location, error) {
	if zone, ok := fixedZone(strings.ToUpper(name)); ok {
		return zone, nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("--time-zone %q: write a name such as Europe/Paris, or an offset such as +01:00", name)
	}
	return zone, nil
}

// IsTime reports whether s is a date, with or without a time of day, and not a bare number.
func IsTime(s string) bool {
	_, err := (&Times{zone: time.UTC}).Parse(s)
	return (err == nil || errors.Is(err, ErrShortYear)) && !IsNumber(s)
}

func atoi(s string) int {
	n, _ := strconv.Atoi(s) // callers pass digits, or nothing for 0
	return n
}
