// Package cell reads numbers, times and missing values as people and
// spreadsheets spell them. Where a spelling has two meanings, it asks for a
// flag and does not guess.
//
// It is not a public API.
package cell

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Number is a whole number or a fraction, as it was written.
type Number struct {
	Whole bool
	Int   int64
	Float float64
}

// Errors of [Numbers.Parse].
var (
	ErrNotNumber = errors.New("is not a number")
	ErrWhichMark = errors.New("could be a fraction or a number of thousands; give --decimal comma or --decimal point")
)

// Numbers reads the numbers of one file.
type Numbers struct {
	// Mark is the decimal mark, '.' or ',', or 0 while nothing has shown it.
	// It matters only for numbers such as 1,234 and 1.234.
	Mark byte
}

// Learn takes the decimal mark that most of the cells show, unless one is set.
func (n *Numbers) Learn(cells []string) {
	votes := 0
	for _, s := range cells {
		var probe Numbers
		if _, err := probe.Parse(s); err == nil && probe.Mark == '.' {
			votes++
		} else if err == nil && probe.Mark == ',' {
			votes--
		}
	}
	if n.Mark == 0 && votes > 0 {
		n.Mark = '.'
	} else if n.Mark == 0 && votes < 0 {
		n.Mark = ','
	}
}

var (
	signs = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	// accountants write a negative number as (3.5) or 3.5-.
	accountants = regexp.MustCompile(`^\((\d[\d., ']*)\)$|^(\d[\d., ']*)-$`)
	grouped     = regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:([ '.,_])\d{3})+)(?:([.,])(\d*))?$`)
)

// Parse reads a number, which may have either decimal mark and groups of thousands.
func (n *Numbers) Parse(s string) (Number, error) {
	mark := strings.IndexAny(s, ".,")
	if mark < 0 || len(s)-mark != len(".000") || !grouped.MatchString(s) || (n.Mark == s[mark] && strings.LastIndexAny(s, ".,") == mark) {
		if number, ok := plain(strings.Replace(s, ",", ".", 1)); ok {
			if mark >= 0 && n.Mark == 0 {
				n.Mark = s[mark]
			}
			return number, nil
		}
	}
	return n.parseDecorated(s)
}

func (n *Numbers) parseDecorated(s string) (Number, error) {
	if s == "" || ('A' <= s[0] && s[0] <= 'z') {
		return Number{}, ErrNotNumber // spares words the regular expressions
	}
	if simpler := accountants.ReplaceAllString(signs.Replace(width.Narrow.String(s)), "-$1$2"); simpler != s {
		return n.Parse(simpler)
	}
	m := grouped.FindStringSubmatch(s)
	if m == nil || m[2] == m[3] {
		return Number{}, ErrNotNumber
	}
	whole, separator, mark, fraction := m[1], m[2], m[3], m[4]
	last := strings.LastIndex(whole, separator)
	if mark == "" && strings.Contains(".,", separator) && strings.Count(whole, separator) == 1 {
		// The last group may be a fraction, as in 1.234 and 1,234.567.
		alone := last+len(".000") == len(whole) && strings.IndexAny(whole, " '.,_") == last
		if alone && n.Mark == 0 && separator == "," {
			return Number{}, ErrWhichMark
		}
		if !alone || n.Mark == 0 || n.Mark == separator[0] {
			whole, mark, fraction = whole[:last], separator, whole[last+1:]
			if alone {
				mark = "?"
			}
		}
	}
	digits := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" '.,_", r) {
			return -1
		}
		return r
	}, whole)
	if mark != "" {
		digits += "." + fraction
	}
	if n.Mark == 0 && (mark == "." || mark == ",") {
		n.Mark = mark[0]
	}
	if number, ok := plain(digits); ok {
		return number, nil
	}
	return Number{}, ErrNotNumber
}

// plain reads a number as programs write it. A whole number too long for 64
// bits is refused: it is a serial number, which a float would damage.
func plain(s string) (Number, bool) {
	unsigned := strings.TrimLeft(s, "+-")
	if isDigits(unsigned) {
		i, err := strconv.ParseInt(s, 10, 64)
		return Number{Whole: true, Int: i, Float: float64(i)}, err == nil
	}
	if unsigned == "" || strings.ContainsAny(s, "xX_") || strings.EqualFold(unsigned, "nan") {
		return Number{}, false
	}
	f, err := strconv.ParseFloat(s, 64)
	return Number{Float: f}, err == nil
}

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// IsNumber reports whether s is a number under either decimal mark.
func IsNumber(s string) bool {
	_, err := (&Numbers{Mark: '.'}).Parse(s)
	return err == nil
}

var (
	blankWords = []string{"", "null", `\n`, "n/a", "#n/a", "nan"}
	// These stand for a missing number, but in a text column they are text.
	noNumberWords = []string{"na", "n.a.", "none", "nil", "missing", "mq", "-", "--", "---", "–", "—", "?", ".", "-nan", "<na>", "#value!", "#div/0!", "#num!"}
)

// IsBlank reports whether s means "missing" in any column.
func IsBlank(s string) bool { return isOneOf(s, blankWords) }

// IsNoNumber reports whether s means "missing" in a column of numbers.
func IsNoNumber(s string) bool { return IsBlank(s) || isOneOf(s, noNumberWords) }

func isOneOf(s string, words []string) bool {
	if s != "" && s[0] >= '0' && s[0] <= '9' {
		return false
	}
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(s, w) })
}
