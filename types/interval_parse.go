package types

import (
	"math"
	"strconv"
	"strings"
)

// spanBuilder sums the fields of an interval's text. It keeps the first error.
type spanBuilder struct {
	months, days, micros int64
	seen                 [Millennium + 1]bool
	err                  error
}

// parseInterval reads an interval. A last number without a unit counts in bare.
func parseInterval(s string, bare Unit) (Value, error) {
	var b spanBuilder
	if iso, ok := strings.CutPrefix(s, "P"); len(s) > maxDateTimeBytes {
		b.fail(errBadFormat)
	} else if ok {
		b.readISO(iso)
	} else {
		b.readWords(intervalTokens(strings.ToLower(s)), bare)
	}
	if int64(int32(b.days)) != b.days {
		b.fail(errFieldOverflow)
	}
	if b.err == nil && int64(int32(b.months)) != b.months {
		return Null, Errorf(DatetimeFieldOverflow, "interval out of range")
	}
	return NewInterval(Span{Months: int32(b.months), Days: int32(b.days), Micros: b.micros}), dateTimeError(b.err, "interval", s)
}

func (b *spanBuilder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// intervalTokens splits text into words and signed numbers.
func intervalTokens(text string) []string {
	var tokens []string
	for {
		if text = strings.TrimLeft(text, spaces+",@"); text == "" {
			return tokens
		}
		token, rest := cutWhile(text, letterChars)
		if token == "" {
			sign, unsigned := cutWhile(text, "+-")
			token, rest = cutWhile(strings.TrimLeft(unsigned, spaces), digitChars+":.-")
			if token = sign + token; token == "" {
				return append(tokens, text)
			}
		}
		tokens, text = append(tokens, token), rest
	}
}

// readWords reads from the right, so that each number finds its unit waiting.
func (b *spanBuilder) readWords(tokens []string, unit Unit) {
	ago, numbers := false, 0
	for i := len(tokens) - 1; i >= 0; i-- {
		token := tokens[i]
		unsigned, negative := cutSign(token)
		if named, ok := LookupUnit(token); ok && named != Quarter {
			unit = named
			continue
		} else if token == "ago" {
			ago = true
			continue
		}
		switch numbers++; {
		case strings.Contains(token, ":"):
			b.addClock(unsigned, negative)
			unit = Day
		case strings.Contains(unsigned, "-"):
			b.addYearMonth(unsigned, negative)
			unit = Month
		default:
			b.claim(unit)
			if b.add(token, unit); unit == Hour {
				unit = Day
			}
		}
	}
	if numbers == 0 {
		b.fail(errBadFormat)
	}
	if ago {
		if b.months, b.days, b.micros = -b.months, -b.days, -b.micros; b.micros == math.MinInt64 {
			b.fail(errFieldOverflow)
		}
	}
}

// claim notes that the text gives these units, which it may do once.
func (b *spanBuilder) claim(units ...Unit) {
	for _, unit := range units {
		if b.seen[unit] {
			b.fail(errBadFormat)
		}
		b.seen[unit] = true
	}
}

func (b *spanBuilder) addClock(text string, negative bool) {
	if strings.Trim(text, digitChars+":.") != "" || strings.Contains(text, "-") {
		b.fail(errBadFormat)
	}
	micros, err := parseClock(text)
	b.fail(err)
	if negative {
		micros = -micros
	}
	b.claim(Hour, Minute, Second, Millisecond, Microsecond)
	b.accumulate(&b.micros, micros, 1)
}

func (b *spanBuilder) addYearMonth(text string, negative bool) {
	yearText, monthText, _ := strings.Cut(text, "-")
	if !allDigits(yearText) || !allDigits(monthText) {
		b.fail(errBadFormat)
	}
	years, _ := strconv.ParseInt(yearText, 10, 32)
	months, _ := strconv.ParseInt(monthText, 10, 32)
	total := years*12 + months
	if months > 11 || total > math.MaxInt32 {
		b.fail(errFieldOverflow)
	}
	if negative {
		total = -total
	}
	b.claim(Month)
	b.months += total
}

// add adds a decimal number of units. Its fraction spills into the smaller parts.
func (b *spanBuilder) add(number string, unit Unit) {
	unsigned, negative := cutSign(number)
	wholeText, fractionText, _ := strings.Cut(unsigned, ".")
	if !allDigits(wholeText + fractionText) {
		b.fail(errBadFormat)
		return
	}
	fraction, _ := strconv.ParseFloat("0."+fractionText, 64)
	sign := "+0"
	if negative {
		sign, fraction = "-0", -fraction
	}
	whole, err := strconv.ParseInt(sign+wholeText, 10, 64)
	if err != nil || unit >= Day && int64(int32(whole)) != whole {
		b.fail(errFieldOverflow)
	}
	step := unit.Span()
	b.accumulate(&b.months, whole, int64(step.Months))
	b.accumulate(&b.days, whole, int64(step.Days))
	b.accumulate(&b.micros, whole, step.Micros)
	if unit >= Year {
		b.months += int64(math.RoundToEven(fraction * float64(step.Months)))
		return
	}
	days, partOfDay := math.Modf(fraction * float64(step.Months*DaysPerMonth+step.Days))
	micros, rest := math.Modf(partOfDay*MicrosPerDay + fraction*float64(step.Micros))
	b.days += int64(days)
	b.accumulate(&b.micros, int64(micros+math.RoundToEven(rest)), 1)
}

// accumulate adds n × step to total, and notes an overflow.
func (b *spanBuilder) accumulate(total *int64, n, step int64) {
	product := n * step
	sum := *total + product
	if step != 0 && product/step != n || sum > *total != (product > 0) {
		b.fail(errFieldOverflow)
	}
	*total = sum
}

// readISO reads what follows the P of an ISO 8601 duration.
func (b *spanBuilder) readISO(text string) {
	if text == "" {
		b.fail(errBadFormat)
	}
	date, clock, _ := strings.Cut(text, "T")
	b.readISOPart(date, "YMDW", []Unit{Year, Month, Day, Week}, "-")
	b.readISOPart(clock, "HMS", []Unit{Hour, Minute, Second}, ":")
}

// readISOPart reads numbers that each end in a designator, or up to three that a separator joins.
func (b *spanBuilder) readISOPart(text, designators string, units []Unit, separator string) {
	if text != "" && !strings.ContainsAny(text, designators) {
		for i, number := range strings.SplitN(text, separator, 3) {
			b.add(number, units[i])
		}
		return
	}
	for text != "" {
		end := strings.IndexAny(text, designators)
		if end < 0 {
			b.fail(errBadFormat)
			return
		}
		b.add(text[:end], units[strings.IndexByte(designators, text[end])])
		text = text[end+1:]
	}
}
