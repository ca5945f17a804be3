package jsondoc

import (
	"cmp"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// Compare orders two documents in jsonb's normal form, as PostgreSQL does.
func Compare(a, b Doc) int {
	// At the top level alone, an empty array precedes every scalar.
	switch {
	case a == "[]" && b.Kind() < Array:
		return -1
	case b == "[]" && a.Kind() < Array:
		return 1
	}
	return compare(a, b)
}

func compare(a, b Doc) int {
	switch kind := a.Kind(); {
	case a == b:
		return 0
	case kind != b.Kind():
		return cmp.Compare(kind, b.Kind())
	case kind == Number:
		return number(a).Cmp(number(b))
	case kind < Array:
		return strings.Compare(a.Text(), b.Text())
	}
	order := cmp.Compare(a.Len(), b.Len())
	for left, right := a.Parts(), b.Parts(); order == 0 && left.More(); {
		order = compare(left.Next(), right.Next())
	}
	return order
}

// number reads a number in normal form, which has no exponent.
func number(d Doc) *apd.Decimal {
	whole, fraction, _ := strings.Cut(string(d), ".")
	digits, _ := new(apd.BigInt).SetString(whole+fraction, 10)
	return apd.NewWithBigInt(digits, -int32(len(fraction)))
}

// Contains reports whether a holds all that b does, as jsonb's @> defines that.
// It takes time in proportion to the product of their lengths.
func Contains(a, b Doc) bool {
	if a.Kind() == Array && b.Kind() < Array {
		return anyContains(a, b)
	}
	return contains(a, b)
}

func contains(a, b Doc) bool {
	if a.Kind() != b.Kind() || a.Kind() < Array {
		return compare(a, b) == 0
	}
	for element := range b.Elements() {
		if !anyContains(a, element) {
			return false
		}
	}
	for key, value := range b.Members() {
		if mine, ok := a.Member(key); !ok || !contains(mine, value) {
			return false
		}
	}
	return true
}

func anyContains(array, wanted Doc) bool {
	for element := range array.Elements() {
		if contains(element, wanted) {
			return true
		}
	}
	return false
}
