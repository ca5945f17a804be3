package uniform

import "math"

// RankError returns how far any rank in a sample of the given size may be from the truth, as
// a share, with the given probability. It is the Dvoretzky-Kiefer-Wolfowitz bound.
func RankError(size int, confidence float64) float64 {
	return min(math.Sqrt(math.Log(2/(1-confidence))/(2*float64(size))), 1)
}

// SizeForError returns the smallest sample whose RankError is at most epsilon, up to 2³⁰.
func SizeForError(epsilon, confidence float64) int {
	return int(min(math.Ceil(math.Log(2/(1-confidence))/(2*epsilon*epsilon)), 1<<30))
}

// ShareBounds returns Chernoff's bounds on the share of a population that has some property,
// if hits values of a sample of the given size have it.
func ShareBounds(hits, size int, confidence float64) (lower, upper float64) {
	if size == 0 {
		return 0, 1
	}
	seen := float64(hits) / float64(size)
	term := func(p, q float64) float64 {
		if p == 0 {
			return 0
		}
		return p * math.Log(p/q)
	}
	divergence := func(share float64) float64 { return term(seen, share) + term(1-seen, 1-share) }
	limit := math.Log(2/(1-confidence)) / float64(size)
	return crossing(divergence, limit, seen, 0), crossing(divergence, limit, seen, 1)
}

// crossing returns where f, which rises on the way from inside to outside, passes limit.
func crossing(f func(float64) float64, limit, inside, outside float64) float64 {
	for range 50 {
		if middle := (inside + outside) / 2; f(middle) <= limit {
			inside = middle
		} else {
			outside = middle
		}
	}
	return outside
}
