// Package jsondoc walks JSON text without building a tree, so every part keeps
// the spelling that it was given, as PostgreSQL's json type requires.
//
// Reaching a part costs a scan of the text before it. It is not a public API.
package jsondoc

import (
	"iter"
	"strings"
)

// Doc is the text of one valid JSON value, without spaces around it.
type Doc string

// Kind is the type of a JSON value. Kinds are in the order in which jsonb sorts them.
type Kind uint8

// The kinds of JSON value.
const (
	Null Kind = iota
	String
	Number
	Boolean
	Array
	Object
)

// String returns the name that json_typeof gives.
func (k Kind) String() string {
	return [...]string{"null", "string", "number", "boolean", "array", "object"}[k]
}

const spaces = " \t\r\n"

// Of returns the document in text that is known to be valid.
func Of(text string) Doc { return Doc(strings.Trim(text, spaces)) }

// Kind returns the type of d.
func (d Doc) Kind() Kind {
	if d == "" {
		return Null
	}
	switch d[0] {
	case 'n':
		return Null
	case '"':
		return String
	case 't', 'f':
		return Boolean
	case '[':
		return Array
	case '{':
		return Object
	}
	return Number
}

// Elements yields the elements of an array, and nothing for other kinds.
func (d Doc) Elements() iter.Seq[Doc] {
	return func(yield func(Doc) bool) {
		if d.Kind() != Array {
			return
		}
		for parts := d.Parts(); parts.More(); {
			if !yield(parts.Next()) {
				return
			}
		}
	}
}

// Members yields the keys and values of an object, and nothing for other kinds.
func (d Doc) Members() iter.Seq2[string, Doc] {
	return func(yield func(string, Doc) bool) {
		if d.Kind() != Object {
			return
		}
		for parts := d.Parts(); parts.More(); {
			if !yield(parts.Next().Text(), parts.Next()) {
				return
			}
		}
	}
}

// Member returns the value of a key, or the last one if the key repeats.
func (d Doc) Member(key string) (found Doc, ok bool) {
	for k, v := range d.Members() {
		if k == key {
			found, ok = v, true
		}
	}
	return found, ok
}

// Element returns an array's element. A negative index counts from the end.
func (d Doc) Element(index int) (Doc, bool) {
	if index < 0 {
		index += d.Len()
	}
	for element := range d.Elements() {
		if index == 0 {
			return element, true
		}
		index--
	}
	return "", false
}

// Len returns the number of an array's elements or an object's members.
func (d Doc) Len() int {
	n := 0
	for parts := d.Parts(); parts.More(); parts.Next() {
		n++
	}
	if d.Kind() == Object {
		return n / 2
	}
	return n
}

// Parts steps through an array's elements, or an object's keys and values in turn.
type Parts struct {
	rest string
}

// Parts returns the start of a walk through d. A scalar has no parts.
func (d Doc) Parts() *Parts {
	if d.Kind() < Array {
		return &Parts{}
	}
	return &Parts{rest: strings.TrimLeft(string(d[1:len(d)-1]), spaces)}
}

// More reports whether a part is left.
func (p *Parts) More() bool { return p.rest != "" }

// Next returns the next part.
func (p *Parts) Next() Doc {
	end, _ := scan(p.rest)
	part := Of(p.rest[:end])
	p.rest = strings.TrimLeft(p.rest[min(end+1, len(p.rest)):], spaces)
	return part
}

// Depth returns how deeply arrays and objects nest in d.
func (d Doc) Depth() int {
	_, depth := scan(string(d))
	return depth
}

// scan finds the comma or colon that ends the first value in text, and that value's depth.
func scan(text string) (end, deepest int) {
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '[' || c == '{':
			depth++
			deepest = max(deepest, depth)
		case c == ']' || c == '}':
			depth--
		case depth == 0 && (c == ',' || c == ':'):
			return i, deepest
		}
	}
	return len(text), deepest
}
