package expr_test

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// exceedsOurLimits holds for a result that Rootward refuses for its size alone.
func exceedsOurLimits(got outcome) bool {
	return got.code == "54000" && (strings.Contains(got.message, "too large") || strings.Contains(got.message, "exceeds"))
}

// difference is a kind of question that Rootward answers otherwise than PostgreSQL 15.
type difference struct {
	question *regexp.Regexp
	applies  func(got, want outcome) bool
}

func differs(question string, applies func(got, want outcome) bool) difference {
	return difference{regexp.MustCompile("(?s)" + question), applies}
}

func always(_, _ outcome) bool { return true }

func bothFail(got, want outcome) bool { return got.code != "" && want.code != "" }

func weRefuse(code string) func(got, want outcome) bool {
	return func(got, _ outcome) bool { return got.code == code }
}

// nearlyEqual holds for two floats that differ only in their last digits.
func nearlyEqual(got, want outcome) bool {
	x, errX := strconv.ParseFloat(strings.TrimSuffix(got.text, ";"), 64)
	y, errY := strconv.ParseFloat(strings.TrimSuffix(want.text, ";"), 64)
	return errX == nil && errY == nil && math.Abs(x-y) <= 1e-13*math.Abs(y)
}

var differences = []difference{
	// Go's mathematics and the C library's round differently, and PostgreSQL's
	// numeric powers may be off in the last digit.
	differs(`^("(a?(sin|cos|tan)h?|cot|atan2|cbrt|log|log10|pow|power)"|\|\|/)|" \^ `, nearlyEqual),
	differs(`^"date_part"\('epoch'.*"interval"`, nearlyEqual),
	// In a name, PostgreSQL takes only ASCII for letters.
	differs(`é'::"name" !?~`, always),
	// Where a float has too few digits for its template, PostgreSQL drops the rest of the template.
	differs(`^"to_char".*"float`, func(got, want outcome) bool {
		return want.code == "" && strings.HasPrefix(got.text, strings.TrimSuffix(want.text, ";")) && !strings.ContainsAny(got.text[len(want.text)-1:], "0123456789")
	}),
	// A numeric power has at most 50,000 digits.
	differs(`^"pow|\^`, func(got, want outcome) bool { return got.code == "22003" && len(want.text) > 50000 }),
	// No size is beyond a bigint.
	differs(`^"pg_size_pretty".*"numeric"`, weRefuse("22003")),
	// Text that is wrong in two ways may be refused for the other one.
	differs(`^'42'::"\w+"::"(date|timestamp|timestamptz)"$|\\ud83d.*"json"|\\u0000.*"json"`, bothFail),
	// PostgreSQL reads any text as the xid 0, and a "char" as a byte that is not text.
	differs(`::"xid"$`, weRefuse("22P02")),
	differs(`::"char"::"bpchar"$`, always),
	// In binary, an array made from an empty vector has no dimension, and one that lost its NULLs says so.
	differs(`^''::"\w+vector"::"_|^"trim_array"`, func(got, want outcome) bool { return got.text == want.text }),
	// PostgreSQL overflows silently here.
	differs(`^"age".*infinity`, weRefuse("22008")),
	differs(`^"width_bucket"`, func(_, want outcome) bool { return want.text == "-2147483648;" }),
	differs(`^"right".*'-2147483648'|'2562047788:00:54.775807'`, always),
	// These have no meaning, and PostgreSQL's answers are accidents.
	differs(`^"to_char"\('(NaN|-?Infinity)'::"(float|numeric)|^"format_type".*'14'`, func(got, _ outcome) bool { return got.code == "" }),
}

func knownDifference(sql string, got, want outcome) bool {
	return slices.ContainsFunc(differences, func(d difference) bool { return d.question.MatchString(sql) && d.applies(got, want) })
}
