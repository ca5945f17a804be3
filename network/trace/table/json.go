package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxJSONDepth bounds the objects inside one another that become columns.
const maxJSONDepth = 8

var errNotObject = errors.New("the line is not a JSON object")

// splitJSON lays out an object's members by the table's names, to which it
// adds new ones. Members of inner objects are named outer_inner.
func (t *Table) splitJSON(dst []string, line string) ([]string, error) {
	object := json.RawMessage(strings.TrimRight(strings.TrimSpace(line), ","))
	if !json.Valid(object) || object[0] != '{' {
		return dst, errNotObject
	}
	return t.addMembers(dst, object, "", 0)
}

func (t *Table) addMembers(dst []string, object json.RawMessage, prefix string, depth int) ([]string, error) {
	d := json.NewDecoder(strings.NewReader(string(object)))
	if _, err := d.Token(); err != nil {
		return dst, errNotObject
	}
	for d.More() {
		key, err := d.Token()
		var value json.RawMessage
		if err != nil || d.Decode(&value) != nil {
			return dst, errNotObject
		}
		name := prefix + fmt.Sprint(key)
		if value[0] == '{' && depth < maxJSONDepth {
			if dst, err = t.addMembers(dst, value, name+"_", depth+1); err != nil {
				return dst, err
			}
			continue
		}
		column := slices.IndexFunc(t.Names, func(known string) bool { return strings.EqualFold(known, name) })
		if column < 0 {
			if len(t.Names) == maxJSONNames {
				return dst, fmt.Errorf("the objects have more than %d different names", maxJSONNames)
			}
			column, t.Names = len(t.Names), append(t.Names, name)
		}
		for len(dst) <= column {
			dst = append(dst, "")
		}
		if json.Unmarshal(value, &dst[column]) != nil {
			dst[column] = string(value)
		}
		dst[column] = strings.TrimSpace(strings.ReplaceAll(dst[column], "\x00", ""))
	}
	return dst, nil
}
