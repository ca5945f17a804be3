package types

import (
	"math"
	"slices"
)

// The binary form of an array starts with its dimensions, a flag for NULLs and
// its element type. Each dimension then has a length and a lower bound.
const (
	arrayHeaderBytes    = 12
	arrayDimensionBytes = 8
)

func appendArrayBinary(dst []byte, t Type, v Value) []byte {
	items, hasNull := v.Items(), 0
	if len(items) == 0 && !t.isVector() {
		return appendInt32s(dst, 0, 0, int(t.Elem()))
	}
	if slices.ContainsFunc(items, Value.IsNull) {
		hasNull = 1
	}
	lower := v.Lower()
	if t.isVector() {
		lower = 0
	}
	dst = appendInt32s(dst, 1, hasNull, int(t.Elem()), len(items), lower)
	for _, item := range items {
		dst = appendSized(dst, t.Elem(), item)
	}
	return dst
}

func parseArrayBinary(t Type, data []byte) (Value, error) {
	if len(data) < arrayHeaderBytes {
		return Null, checkLength(data, arrayHeaderBytes)
	}
	switch dimensions, flags, elem := signed(data[:4]), signed(data[4:8]), Type(signed(data[8:12])); {
	case dimensions < 0:
		return Null, Errorf(InvalidBinaryRepresentation, "invalid number of dimensions: %d", dimensions)
	case flags != 0 && flags != 1:
		return Null, Errorf(InvalidBinaryRepresentation, "invalid array flags")
	case elem != t.Elem():
		return Null, Errorf(DatatypeMismatch, "binary data has array element type %d (%s) instead of expected %d (%s)", elem, elem, t.Elem(), t.Elem())
	case dimensions == 0:
		return NewArray(nil), checkLength(data, arrayHeaderBytes)
	case dimensions > 1:
		return Null, MultidimensionalArray()
	}
	if data = data[arrayHeaderBytes:]; len(data) < arrayDimensionBytes {
		return Null, checkLength(data, arrayDimensionBytes)
	}
	count, lower := int64(uint32(signed(data[:4]))), signed(data[4:8])
	if err := checkArrayBounds(lower, count); err != nil {
		return Null, err
	}
	items, err := parseItemsBinary(t.Elem(), int(count), data[arrayDimensionBytes:])
	if t.isVector() && (lower != 0 || slices.ContainsFunc(items, Value.IsNull)) {
		return Null, Errorf(InvalidBinaryRepresentation, "invalid %s data", t)
	}
	return NewArrayFrom(int(lower), items), err
}

func checkArrayBounds(lower, count int64) error {
	if lower+count > math.MaxInt32 {
		return Errorf(ProgramLimitExceeded, "array lower bound is too large: %d", lower)
	}
	return CheckArrayItems(count)
}

func parseItemsBinary(elem Type, count int, data []byte) ([]Value, error) {
	items := make([]Value, 0, min(count, len(data)/4))
	var tally Tally
	for range count {
		if len(data) < 4 {
			return nil, checkLength(data, 4)
		}
		size := signed(data[:4])
		if data = data[4:]; size < -1 || size > int64(len(data)) {
			return nil, Errorf(InvalidBinaryRepresentation, "insufficient data left in message")
		}
		item := Null
		if size >= 0 {
			var err error
			if item, err = ParseBinary(elem, data[:size]); err != nil {
				return nil, err
			}
			data = data[size:]
		}
		if err := tally.Add(item); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, checkLength(data, 0)
}
