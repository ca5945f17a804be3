package expr

import (
	"encoding/binary"
	"slices"

	"github.com/rootward/rootward/types"
)

// An encoded expression is its version and then its nodes, each before its
// children. A node is a tag, what the tag's comment lists, and, for the tags of
// nodes that vary in arity, the number of children. Numbers are varints. Only
// constants, arrays and conversions state their type; the decoder infers the rest.
const encodingVersion = 1

// The tags are part of the on-air format: add to them, and never renumber.
const (
	tagColumn     = 1 // slot
	tagConst      = 2 // type, value
	tagCall       = 3 // function; the arity follows only if it is variadic
	tagConversion = 4 // type
	tagCoercion   = 5 // modifier, explicit
	tagZone       = 6 // seconds east of UTC
	tagAnd        = 7
	tagOr         = 8
	tagNot        = 9
	tagIsNull     = 10 // negate
	tagDistinct   = 11 // negate
	tagCase       = 12
	tagCoalesce   = 13
	tagNullIf     = 14
	tagExtreme    = 15 // greatest
	tagArray      = 16 // type
	tagSubscript  = 17
	tagSlice      = 18
	tagQuantified = 19 // function, all
	tagEquality   = 20 // function; precedes a tagDistinct or tagNullIf that has an operator
)

// A value is a varint of its length and form, and then its bytes. An array has
// its count in place of a length, and then its lower bound and its items.
const (
	formNull = iota
	formBinary
	formText
	formArray
	formBits = 2
)

// Limits on what a mote is asked to decode.
const (
	maxEncodedDepth   = 200
	maxDecodedBytes   = 1 << 20
	nodeOverheadBytes = 48 // what each node counts towards maxDecodedBytes
	maxOffsetSeconds  = 7 * 24 * 3600
)

// Portable reports whether a mote can evaluate e, once its parameters are
// folded. A nil e is portable. See [Fold] for what depends on the time zone.
func Portable(e Expr) bool {
	budgetBytes := maxDecodedBytes
	return e == nil || portable(e, false, 1, &budgetBytes)
}

func portable(e Expr, zoned bool, depth int, budgetBytes *int) bool {
	_, pins := e.(*inZone)
	*budgetBytes -= nodeBytes(e)
	needs := needOf(e)
	if depth > maxEncodedDepth || *budgetBytes < 0 || needs == needsBase || needs == needsZone && !zoned || !wellTyped(e) {
		return false
	}
	return !slices.ContainsFunc(e.Children(), func(child Expr) bool { return !portable(child, pins, depth+1, budgetBytes) })
}

// nodeBytes estimates the memory of one decoded node.
func nodeBytes(e Expr) int {
	if k, ok := e.(*Const); ok {
		return nodeOverheadBytes + k.Value.SizeBytes()
	}
	return nodeOverheadBytes
}

// Encode appends the on-air form of a [Portable] expression without parameters.
func Encode(dst []byte, e Expr) ([]byte, error) {
	if e == nil || !Portable(e) || Contains(e, func(e Expr) bool { _, ok := e.(*Param); return ok }) {
		return nil, types.Errorf(types.FeatureNotSupported, "motes cannot evaluate %v", e)
	}
	dst = append(dst, encodingVersion)
	Walk(e, func(e Expr) bool {
		dst = appendNode(dst, e)
		return true
	})
	return dst, nil
}

func appendNode(dst []byte, e Expr) []byte {
	arity := len(e.Children())
	switch e := e.(type) {
	case *Column:
		return appendNumbers(dst, tagColumn, int(e.Slot))
	case *Const:
		return appendValue(appendNumbers(dst, tagConst, int(e.Typ)), e.Typ, e.Value)
	case *Call:
		if dst = appendFunc(dst, tagCall, e.Func); e.Func.Variadic {
			dst = appendNumbers(dst, arity)
		}
		return dst
	case *Conversion:
		return appendNumbers(dst, tagConversion, int(e.Typ))
	case *Coercion:
		return appendNumbers(dst, tagCoercion, int(e.Modifier), bit(e.Explicit))
	case *inZone:
		return binary.AppendVarint(append(dst, tagZone), int64(e.offsetSeconds))
	case *And:
		return appendNumbers(dst, tagAnd, arity)
	case *Or:
		return appendNumbers(dst, tagOr, arity)
	case *Not:
		return append(dst, tagNot)
	case *IsNull:
		return appendNumbers(dst, tagIsNull, bit(e.Negate))
	case *Distinct:
		return appendNumbers(appendFunc(dst, tagEquality, e.Op), tagDistinct, bit(e.Negate))
	case *Case:
		return appendNumbers(dst, tagCase, arity)
	case *Coalesce:
		return appendNumbers(dst, tagCoalesce, arity)
	case *NullIf:
		return append(appendFunc(dst, tagEquality, e.Op), tagNullIf)
	case *Extreme:
		return appendNumbers(dst, tagExtreme, bit(e.Greatest), arity)
	case *Array:
		return appendNumbers(dst, tagArray, int(e.Typ), arity)
	case *Subscript:
		return append(dst, tagSubscript)
	case *Slice:
		return append(dst, tagSlice)
	case *Quantified:
		return appendNumbers(appendFunc(dst, tagQuantified, e.Op), bit(e.All))
	}
	return dst
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func appendNumbers(dst []byte, numbers ...int) []byte {
	for _, n := range numbers {
		dst = binary.AppendUvarint(dst, uint64(n))
	}
	return dst
}

// appendFunc appends a tag and a function, or nothing if f is nil.
func appendFunc(dst []byte, tag byte, f *Func) []byte {
	if f == nil {
		return dst
	}
	return append(dst, tag, byte(f.id>>16), byte(f.id>>8), byte(f.id))
}

// appendValue picks the shorter of a value's text and binary forms.
func appendValue(dst []byte, t types.Type, v types.Value) []byte {
	switch v.Kind() {
	case types.KindNull:
		return append(dst, formNull)
	case types.KindArray:
		dst = binary.AppendVarint(appendNumbers(dst, len(v.Items())<<formBits|formArray), int64(v.Lower()))
		for _, item := range v.Items() {
			dst = appendValue(dst, t.Elem(), item)
		}
		return dst
	}
	form, data := formBinary, types.AppendBinary(nil, t, v)
	if text := types.AppendText(nil, t, v, nil); len(text) < len(data) && needToParse(t) == needsNothing {
		form, data = formText, text
	}
	return append(appendNumbers(dst, len(data)<<formBits|form), data...)
}
