// Package search finds how coarse a summary must be to fit a size. It is not a public API.
package search

import "math"

// Coarseness returns a number from 1 to limit that fits, and is within a tenth of the least
// that does. It takes limit to fit without asking, and asks about ten times.
func Coarseness(limit uint64, fits func(uint64) bool) uint64 {
	failed, found := uint64(0), limit
	for found-failed > max(failed/10, 1) {
		try := uint64(math.Sqrt(float64(failed+1) * float64(found)))
		if try = min(max(try, failed+1), found-1); fits(try) {
			found = try
		} else {
			failed = try
		}
	}
	return found
}
