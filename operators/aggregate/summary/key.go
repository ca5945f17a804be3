package summary

import (
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// DomainOf reports whether the values of t map to int64 keys of the same order,
// as booleans, integers, times and floats do, and how such keys are best written.
func DomainOf(t types.Type) (coding.Domain, bool) {
	switch t.Kind() {
	case types.KindFloat:
		return coding.Floats, true
	case types.KindBool, types.KindInt:
		return coding.Integers, true
	}
	return coding.Integers, false
}

// KeyOf returns the key of a value whose type has a domain.
func KeyOf(v types.Value) int64 {
	if v.Kind() == types.KindFloat {
		return coding.Key(v.Float())
	}
	return v.Int()
}

// ValueOf inverts [KeyOf] for the values that are stored as the given kind.
func ValueOf(kind types.Kind, key int64) types.Value {
	switch kind {
	case types.KindFloat:
		return types.NewFloat(coding.FromKey(key))
	case types.KindBool:
		return types.NewBool(key != 0)
	}
	return types.NewInt(key)
}

// WriteSorted writes values that are not NULL and do not fall, but not how many there are.
// Numbers go as gaps, and each string as what it adds to the one before.
func WriteSorted(w *coding.Writer, t types.Type, values []types.Value) {
	if domain, ok := DomainOf(t); ok {
		keys := make([]int64, len(values))
		for i, v := range values {
			keys[i] = KeyOf(v)
		}
		w.Sorted(domain, keys)
		return
	}
	for i, v := range values {
		if i == 0 || t.Kind() != types.KindText {
			WriteValue(w, t, v)
			continue
		}
		previous, text, shared := values[i-1].Text(), v.Text(), 0
		for shared < min(len(previous), len(text), maxSharedBytes) && previous[shared] == text[shared] {
			shared++
		}
		w.Gamma(uint64(shared))
		writeText(w, text[shared:])
	}
}

// maxSharedBytes bounds how much memory a few bits of input can claim.
const maxSharedBytes = 255

// NextSorted reads n values that [WriteSorted] wrote. It fails r, and returns nothing, if they fall.
func NextSorted(r *coding.Reader, t types.Type, n uint64) []types.Value {
	values := make([]types.Value, 0, r.Count(n, 1))
	if domain, ok := DomainOf(t); ok {
		for _, key := range r.Sorted(domain, nil, n) {
			values = append(values, ValueOf(t.Kind(), key))
		}
		return values
	}
	for i := 0; i < int(n) && r.Err() == nil; i++ {
		if i == 0 || t.Kind() != types.KindText {
			values = append(values, NextValue(r, t))
		} else {
			previous := values[i-1].Text()
			shared := r.AtMost(r.Gamma(), uint64(min(len(previous), maxSharedBytes)))
			values = append(values, types.NewText(previous[:shared]+nextText(r)))
		}
		if i > 0 && r.Err() == nil && types.Compare(values[i-1], values[i]) > 0 {
			r.Fail(coding.ErrCorrupt)
		}
	}
	if r.Err() != nil {
		return nil
	}
	return values
}
