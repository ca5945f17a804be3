// Package spelling finds the name that a mistyped one stands for.
//
// It is not a public API.
package spelling

import "strings"

// Nearest returns the index of the name that was most likely meant, or -1.
func Nearest(written string, names []string) int {
	const maxEdits, shortestPrefix = 3, 3
	written = strings.ToLower(written)
	best, fewest := -1, min(maxEdits, len(written)/2)+1
	for i, name := range names {
		if edits := editDistance(written, strings.ToLower(name)); edits < fewest {
			best, fewest = i, edits
		}
	}
	if best >= 0 && fewest <= 1 || len(written) < shortestPrefix {
		return best
	}
	for i, name := range names {
		if strings.HasPrefix(name, written) {
			return i
		}
	}
	return best
}

// editDistance counts the bytes to insert, delete or replace to turn a into b.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
