package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rootward/rootward/types"
)

func textFuncs() []*Func {
	t, n, space := sqlText, sqlInt4, types.NewText(" ")
	return slices.Concat(
		total1("length", t, n, "number of characters", runeCount).alias("char_length", "character_length"),
		total2("strpos", t, t, n, "where a substring first starts, or 0", position).alias("position"),
		total2("starts_with", t, t, sqlBool, "whether text has a prefix", strings.HasPrefix).alias("^@"),
		total2("substr", t, n, t, "the characters from a position on", func(s string, from int64) string {
			return s[runeOffset(s, from-1):]
		}).alias("substring"),
		func3("substr", t, n, n, t, "so many characters from a position", substring(runeOffset)).alias("substring"),
		[]*Func{
			func2("||", t, t, t, "join", concatenate),
			total1("octet_length", t, n, "number of bytes", byteCount),
			total1("octet_length", asText(types.Bpchar), n, "number of bytes", byteCount),
			total1("bit_length", t, n, "number of bits", func(s string) int64 { return 8 * byteCount(s) }),
			total1("lower", t, t, "in lower case", strings.ToLower),
			total1("upper", t, t, "in upper case", strings.ToUpper),
			total1("initcap", t, t, "with a capital at the start of each word", initcap),
			total2("btrim", t, t, t, "drop some characters from both ends", trimming(strings.TrimFunc)).optional(space),
			total2("ltrim", t, t, t, "drop some characters from the start", trimming(strings.TrimLeftFunc)).optional(space),
			total2("rtrim", t, t, t, "drop some characters from the end", trimming(strings.TrimRightFunc)).optional(space),
			func3("lpad", t, n, t, t, "fill on the left, or cut, to a length", padding(true)).optional(space),
			func3("rpad", t, n, t, t, "fill on the right, or cut, to a length", padding(false)).optional(space),
			total2("left", t, n, t, "the first n characters, or all but the last -n", left),
			total2("right", t, n, t, "the last n characters, or all but the first -n", right),
			func2("repeat", t, n, t, "text so many times over", repeat),
			func3("replace", t, t, t, t, "replace every occurrence of a substring", replace),
			func3("translate", t, t, t, t, "replace each character of one set by its match in another", translate),
			total1("reverse", t, t, "the characters in reverse order", reverse),
			func3("split_part", t, t, n, t, "the nth field between delimiters; a negative n counts from the end", splitPart),
			func3("overlay", t, t, n, t, "write over text from a position", func(s, patch string, from int64) (string, error) {
				return overlay(s, patch, from, runeCount(patch))
			}),
			strictN(signature("overlay", types.Text, "replace so many characters from a position", types.Text, types.Text, types.Int4, types.Int4),
				func(_ *Env, args []types.Value) (types.Value, error) {
					return t.result(overlay(args[0].Text(), args[1].Text(), args[2].Int(), args[3].Int()))
				}),
			total1("ascii", t, n, "code point of the first character", func(s string) int64 {
				r, _ := utf8.DecodeRuneInString(s + "\x00")
				return int64(r)
			}),
			func1("chr", n, t, "character of a code point", character),
			total1("to_hex", n, t, "in hexadecimal", func(n int64) string { return strconv.FormatUint(uint64(uint32(n)), 16) }),
			total1("to_hex", sqlInt8, t, "in hexadecimal", func(n int64) string { return strconv.FormatUint(uint64(n), 16) }),
		})
}

func runeCount(s string) int64 { return int64(utf8.RuneCountInString(s)) }
func byteCount(s string) int64 { return int64(len(s)) }

func concatenate(a, b string) (string, error) {
	if err := types.CheckTextBytes(byteCount(a) + byteCount(b)); err != nil {
		return "", err
	}
	return a + b, nil
}

func position(s, part string) int64 {
	if i := strings.Index(s, part); i >= 0 {
		return runeCount(s[:i]) + 1
	}
	return 0
}

var errNegativeLength = types.Errorf(types.SubstringError, "negative substring length not allowed")

// substring cuts in the units that offset counts: characters or bytes.
func substring(offset func(s string, n int64) int) func(string, int64, int64) (string, error) {
	return func(s string, from, length int64) (string, error) {
		if length < 0 {
			return "", errNegativeLength
		}
		return s[offset(s, from-1):offset(s, from-1+length)], nil
	}
}

func overlay(s, patch string, from, length int64) (string, error) {
	switch {
	case from <= 0:
		return "", errNegativeLength
	case from+length > math.MaxInt32:
		return "", outOfRange(types.Int4)
	}
	return concatenate(s[:runeOffset(s, from-1)]+patch, s[runeOffset(s, from-1+length):])
}

// trimming sorts the set, so that the time does not grow with the product of both lengths.
func trimming(trim func(string, func(rune) bool) string) func(s, set string) string {
	return func(s, set string) string {
		sorted := []rune(set)
		slices.Sort(sorted)
		return trim(s, func(r rune) bool {
			_, found := slices.BinarySearch(sorted, r)
			return found
		})
	}
}

func initcap(s string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		convert := unicode.ToUpper
		if inWord {
			convert = unicode.ToLower
		}
		inWord = unicode.IsLetter(r) || unicode.IsDigit(r)
		return convert(r)
	}, s)
}

func padding(onLeft bool) func(string, int64, string) (string, error) {
	return func(s string, length int64, fill string) (string, error) {
		missing, fillLength := length-runeCount(s), runeCount(fill)
		if missing <= 0 || fill == "" {
			return s[:runeOffset(s, length)], nil
		}
		pad, err := repeat(fill, missing/fillLength)
		if err != nil {
			return "", err
		}
		if pad += fill[:runeOffset(fill, missing%fillLength)]; onLeft {
			return concatenate(pad, s)
		}
		return concatenate(s, pad)
	}
}

func left(s string, n int64) string {
	if n < 0 {
		n += runeCount(s)
	}
	return s[:runeOffset(s, n)]
}

func right(s string, n int64) string {
	if n >= 0 {
		n -= runeCount(s)
	}
	return s[runeOffset(s, -n):]
}

func repeat(s string, times int64) (string, error) {
	if err := types.CheckTextBytes(byteCount(s) * times); err != nil {
		return "", err
	}
	return strings.Repeat(s, int(max(times, 0))), nil
}

func replace(s, old, replacement string) (string, error) {
	if old == "" {
		return s, nil
	}
	if err := types.CheckTextBytes(byteCount(s) + int64(strings.Count(s, old))*(byteCount(replacement)-byteCount(old))); err != nil {
		return "", err
	}
	return strings.ReplaceAll(s, old, replacement), nil
}

func translate(s, from, to string) (string, error) {
	mapping := make(map[rune]rune)
	for _, r := range from {
		replacement, size := utf8.DecodeRuneInString(to)
		if to = to[size:]; size == 0 {
			replacement = -1 // strings.Map drops it
		}
		if _, seen := mapping[r]; !seen {
			mapping[r] = replacement
		}
	}
	s = strings.Map(func(r rune) rune {
		if replacement, ok := mapping[r]; ok {
			return replacement
		}
		return r
	}, s)
	return s, types.CheckTextBytes(byteCount(s))
}

func reverse(s string) string {
	runes := []rune(s)
	slices.Reverse(runes)
	return string(runes)
}

func splitPart(s, delimiter string, n int64) (string, error) {
	if delimiter == "" {
		delimiter = "\x00" // which no text holds
	}
	switch {
	case n == 0:
		return "", invalidParameter("field position must not be zero")
	case n < 0:
		n += int64(strings.Count(s, delimiter)) + 2
	}
	for field := range strings.SplitSeq(s, delimiter) {
		if n--; n == 0 {
			return field, nil
		}
	}
	return "", nil
}

func character(code int64) (string, error) {
	switch {
	case code < 0:
		return "", invalidParameter("character number must be positive")
	case code == 0:
		return "", types.Errorf(types.ProgramLimitExceeded, "null character not permitted")
	case !utf8.ValidRune(rune(code)):
		return "", types.Errorf(types.ProgramLimitExceeded, "requested character not valid for encoding: %d", code)
	}
	return string(rune(code)), nil
}
