package types

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

// MultidimensionalArray returns the error for an array of arrays.
func MultidimensionalArray() *Error {
	return Errorf(FeatureNotSupported, "multidimensional arrays are not supported")
}

func (t Type) isVector() bool { return t == Int2Vector || t == OIDVector }

func appendArray(dst []byte, t Type, v Value, f *Format) []byte {
	if t.isVector() {
		return appendVector(dst, v)
	}
	if v.Lower() != 1 {
		dst = fmt.Appendf(dst, "[%d:%d]=", v.Lower(), v.Lower()+len(v.Items())-1)
	}
	dst = append(dst, '{')
	for i, item := range v.Items() {
		if i > 0 {
			dst = append(dst, ',')
		}
		if item.IsNull() {
			dst = append(dst, "NULL"...)
			continue
		}
		start := len(dst)
		dst = AppendText(dst, t.Elem(), item, f)
		if text := dst[start:]; len(text) == 0 || bytes.ContainsAny(text, `{},"\`+spaces) || bytes.EqualFold(text, []byte("null")) {
			dst = quoteFrom(dst, start, false)
		}
	}
	return append(dst, '}')
}

func appendRecord(dst []byte, v Value, f *Format) []byte {
	dst = append(dst, '(')
	for i, field := range v.Items() {
		if i > 0 {
			dst = append(dst, ',')
		}
		start := len(dst)
		dst = AppendText(dst, v.Columns()[i].Type, field, f)
		if text := dst[start:]; len(text) == 0 && !field.IsNull() || bytes.ContainsAny(text, `(),"\`+spaces) {
			dst = quoteFrom(dst, start, true)
		}
	}
	return append(dst, ')')
}

// quoteFrom puts dst[start:] in double quotes. It escapes quotes and
// backslashes by doubling them, or else with a backslash.
func quoteFrom(dst []byte, start int, doubling bool) []byte {
	text := bytes.Clone(dst[start:])
	dst = append(dst[:start], '"')
	for _, c := range text {
		switch {
		case c == '"' && doubling:
			dst = append(dst, '"')
		case c == '"' || c == '\\':
			dst = append(dst, '\\')
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}

func appendVector(dst []byte, v Value) []byte {
	for i, item := range v.Items() {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = strconv.AppendInt(dst, item.Int(), 10)
	}
	return dst
}

func parseVector(t Type, s string) (Value, error) {
	var items []Value
	for word := range strings.FieldsSeq(s) {
		item, err := parseInt(t.Elem(), word)
		if err == nil {
			err = CheckArrayItems(int64(len(items) + 1))
		}
		if err != nil {
			return Null, err
		}
		items = append(items, item)
	}
	return NewArrayFrom(0, items), nil
}

// arrayParser reads the text of a one-dimensional array.
type arrayParser struct {
	literal, rest string
}

func (p *arrayParser) malformed(detail string) error {
	return Errorf(InvalidTextRepresentation, `malformed array literal: "%s"`, p.literal).WithDetail("%s", detail)
}

// accept skips spaces and then token, if that comes next.
func (p *arrayParser) accept(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, spaces), token)
	return found
}

func parseArray(t Type, s string, f *Format) (Value, error) {
	p := arrayParser{literal: s, rest: s}
	lower, count, err := p.bounds()
	if err != nil {
		return Null, err
	}
	items, err := p.items()
	switch {
	case err != nil:
		return Null, err
	case strings.Trim(p.rest, spaces) != "":
		return Null, p.malformed("Junk after closing right brace.")
	case count >= 0 && count != int64(len(items)):
		return Null, p.malformed("Specified array dimensions do not match array contents.")
	}
	var tally Tally
	for i, item := range items {
		if item.IsNull() {
			continue
		}
		if items[i], err = ParseText(t.Elem(), item.Text(), f); err == nil {
			err = tally.Add(items[i])
		}
		if err != nil {
			return Null, err
		}
	}
	return NewArrayFrom(int(lower), items), nil
}

// bounds reads an optional [lower:upper]=. Without one, count is −1.
func (p *arrayParser) bounds() (lower, count int64, err error) {
	if !p.accept("[") {
		return 1, -1, nil
	}
	var inside string
	inside, p.rest, _ = strings.Cut(p.rest, "]")
	lowerText, upperText, hasLower := strings.Cut(inside, ":")
	if !hasLower {
		lowerText, upperText = "1", inside
	}
	lower, lowerErr := strconv.ParseInt(lowerText, 10, 32)
	upper, upperErr := strconv.ParseInt(upperText, 10, 32)
	switch {
	case lowerErr != nil || upperErr != nil:
		return 0, 0, p.malformed(`"[" must introduce explicitly-specified array dimensions.`)
	case upper < lower:
		return 0, 0, Errorf(ArraySubscriptError, "upper bound cannot be less than lower bound")
	case p.accept("["):
		return 0, 0, MultidimensionalArray()
	case !p.accept("="):
		return 0, 0, p.malformed(`Missing "=" after array dimensions.`)
	}
	return lower, upper - lower + 1, checkArrayBounds(lower, upper-lower+1)
}

// items reads the braces, and returns the text of each element.
func (p *arrayParser) items() ([]Value, error) {
	switch {
	case !p.accept("{"):
		return nil, p.malformed(`Array value must start with "{" or dimension information.`)
	case p.accept("}"):
		return nil, nil
	case p.accept("{"):
		return nil, MultidimensionalArray()
	}
	var items []Value
	for {
		item, err := p.item()
		if err == nil {
			err = CheckArrayItems(int64(len(items) + 1))
		}
		items = append(items, item)
		switch {
		case err != nil:
			return nil, err
		case p.accept("}"):
			return items, nil
		case !p.accept(","):
			return nil, p.malformed("Unexpected array element.")
		}
	}
}

func (p *arrayParser) item() (Value, error) {
	quoted := p.accept(`"`)
	var text []byte
	kept, escaped := 0, false // kept leaves out unquoted spaces at the end
	for i := 0; i < len(p.rest); i++ {
		switch c := p.rest[i]; {
		case c == '\\' && i+1 < len(p.rest):
			i++
			text, escaped = append(text, p.rest[i]), true
			kept = len(text)
		case quoted && c == '"':
			p.rest = p.rest[i+1:]
			return NewText(string(text)), nil
		case quoted || strings.IndexByte(`{}",`, c) < 0:
			if text = append(text, c); !isSpace(c) {
				kept = len(text)
			}
		case kept == 0 || c == '{' || c == '"':
			return Null, p.malformed(`Unexpected "` + string(c) + `" character.`)
		default:
			if p.rest = p.rest[i:]; !escaped && bytes.EqualFold(text[:kept], []byte("null")) {
				return Null, nil
			}
			return NewText(string(text[:kept])), nil
		}
	}
	return Null, p.malformed("Unexpected end of input.")
}
