package sensor

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/rootward/rootward/types"
)

const (
	// maxMessageBytes bounds a line, or a message from a broker.
	maxMessageBytes = 1 << 16
	maxJSONDepth    = 8
)

// readLines delivers a JSON object from each line, to the end of the input.
func readLines(r io.Reader, v *supervisor) error {
	lines := bufio.NewReaderSize(r, maxMessageBytes)
	for overlong := false; ; {
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			overlong = true
			v.reject("", fmt.Errorf("a line is longer than %d bytes", maxMessageBytes))
			continue
		}
		if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(line) > 0 && !overlong {
			if readings, err := parseObject(line); err != nil {
				v.reject("", err)
			} else {
				v.deliver("", readings)
			}
		}
		if overlong = false; errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// parseObject reads a JSON object. Members of inner objects are named outer_inner.
func parseObject(text []byte) ([]reading, error) {
	readings, ok := appendMembers(nil, text, "", 0)
	if !ok {
		return nil, fmt.Errorf(`%.60q is not a JSON object such as {"temperature": 21.5}`, text)
	}
	return readings, nil
}

func appendMembers(dst []reading, object []byte, prefix string, depth int) ([]reading, bool) {
	var members map[string]json.RawMessage
	if json.Unmarshal(object, &members) != nil || members == nil {
		return dst, false
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if value := members[name]; value[0] == '{' && depth < maxJSONDepth {
			dst, _ = appendMembers(dst, value, prefix+name+"_", depth+1) // it is part of a valid object
		} else {
			dst = append(dst, reading{prefix + name, parseValue(value)})
		}
	}
	return dst, true
}

// parseValue reads valid JSON. An array stays text, and what SQL cannot hold is NULL.
func parseValue(value []byte) types.Value {
	text := string(value)
	switch value[0] {
	case 'n':
		return types.Null
	case 't', 'f':
		return types.NewBool(value[0] == 't')
	case '"':
		_ = json.Unmarshal(value, &text) // it is valid
		return textValue(text)
	case '[', '{':
		return textValue(text)
	}
	return parseNumber(text)
}

func textValue(text string) types.Value {
	if len(text) > maxTextBytes || types.CheckEncoding(text) != nil {
		return types.Null
	}
	return types.NewText(text)
}

// parseNumber returns NULL for anything but a finite number.
func parseNumber(text string) types.Value {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return types.NewInt(n)
	}
	if f, ok := parseFinite(text); ok {
		return types.NewFloat(f)
	}
	return types.Null
}
