package quantile

import "github.com/rootward/rootward/sketch/coding"

// packParams returns the parameters that a driver sends down.
func packParams(numbers ...int64) []byte {
	var w coding.Writer
	for _, n := range numbers {
		w.Varint(n)
	}
	return w.Bytes()
}

// unpackParams reads what [packParams] wrote, and returns the bytes after it. It reports false
// if there are no parameters yet, or they are damaged.
func unpackParams(params []byte, numbers ...*int64) (rest []byte, ok bool) {
	r := coding.NewReader(params)
	for _, n := range numbers {
		*n = r.Varint()
	}
	rest, err := r.Rest()
	return rest, err == nil
}
