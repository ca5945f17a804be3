package types

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/rootward/rootward/types/jsondoc"
)

// Walking a document costs its length once for each level, so both the depth
// and that product are bounded.
const (
	maxJSONDepth     = 1000
	maxJSONScanBytes = 8 * MaxTextBytes
)

// parseJSON checks a document. A json keeps its text, and a jsonb is stored as
// the text that it prints.
func parseJSON(t Type, s string) (Value, error) {
	doc := jsondoc.Of(s)
	if depth := doc.Depth(); depth > maxJSONDepth || int64(depth)*int64(len(s)) > maxJSONScanBytes {
		return Null, Errorf(StatementTooComplex, "JSON value is nested too deeply")
	}
	if !json.Valid([]byte(s)) {
		return Null, invalidJSON(json.Unmarshal([]byte(s), new(json.RawMessage)))
	}
	if t == JSON {
		return NewText(s), CheckTextBytes(int64(len(s)))
	}
	if err := CheckJSONEscapes(doc); err != nil {
		return Null, err
	}
	text, err := appendJSONB(nil, doc)
	return NewText(string(text)), err
}

func invalidJSON(cause error) error {
	return Errorf(InvalidTextRepresentation, "invalid input syntax for type json").WithDetail("Cause: %v.", cause)
}

// CheckJSONEscapes refuses a document whose strings cannot become text.
func CheckJSONEscapes(doc jsondoc.Doc) error {
	switch err := doc.CheckEscapes(); {
	case errors.Is(err, jsondoc.ErrZeroEscape):
		return Errorf(UntranslatableCharacter, "unsupported Unicode escape sequence").WithDetail("%v.", err)
	case err != nil:
		return invalidJSON(err)
	}
	return nil
}

func appendJSONB(dst []byte, doc jsondoc.Doc) ([]byte, error) {
	if err := CheckTextBytes(int64(len(dst))); err != nil {
		return nil, err
	}
	switch doc.Kind() {
	case jsondoc.String:
		return jsondoc.AppendString(dst, doc.Text()), nil
	case jsondoc.Number:
		number, err := parseNumeric(string(doc))
		return AppendText(dst, Numeric, number, nil), err
	case jsondoc.Array:
		return appendJSONBArray(dst, doc)
	case jsondoc.Object:
		return appendJSONBObject(dst, doc)
	}
	return append(dst, doc...), nil
}

func appendJSONBArray(dst []byte, doc jsondoc.Doc) (_ []byte, err error) {
	dst = append(dst, '[')
	separator := ""
	for element := range doc.Elements() {
		if dst, err = appendJSONB(append(dst, separator...), element); err != nil {
			return nil, err
		}
		separator = ", "
	}
	return append(dst, ']'), nil
}

// appendJSONBObject keeps the last value of each key, and puts shorter keys first.
func appendJSONBObject(dst []byte, doc jsondoc.Doc) (_ []byte, err error) {
	members := maps.Collect(doc.Members())
	keys := slices.SortedFunc(maps.Keys(members), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	})
	dst = append(dst, '{')
	for i, key := range keys {
		if i > 0 {
			dst = append(dst, ", "...)
		}
		if dst, err = appendJSONB(append(jsondoc.AppendString(dst, key), ": "...), members[key]); err != nil {
			return nil, err
		}
	}
	return append(dst, '}'), nil
}
