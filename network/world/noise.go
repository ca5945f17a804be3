package world

import (
	"hash/fnv"
	"math"
)

// mix scrambles 64 bits, as SplitMix64 does.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func hashText(s string) uint64 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(s)) // a hash never fails to write
	return h.Sum64()
}

// draw returns the random bits of a stream at an index.
func draw(stream uint64, index int64) uint64 { return mix(stream ^ uint64(index)*0xd1342543de82ef95) }

// unit turns random bits into a number strictly between 0 and 1.
func unit(bits uint64) float64 { return (float64(bits>>12) + 0.5) / (1 << 52) }

// normal turns random bits into a standard normal deviate.
func normal(bits uint64) float64 { return math.Sqrt2 * math.Erfinv(2*unit(bits)-1) }

// drift wanders smoothly between -1 and 1, with a new target at each whole x.
func drift(stream uint64, x float64) float64 {
	w := wanderer{stream: stream}
	return w.at(x)
}

// wanderer is a [drift] that keeps its targets from one x to the next.
type wanderer struct {
	stream         uint64
	knot, from, to float64 // from is 0 before the first x
}

func (w *wanderer) at(x float64) float64 {
	if knot := math.Floor(x); knot != w.knot || w.from == 0 {
		w.knot, w.from, w.to = knot, unit(draw(w.stream, int64(knot))), unit(draw(w.stream, int64(knot)+1))
	}
	t := x - w.knot
	return 2*(w.from+(w.to-w.from)*t*t*(3-2*t)) - 1
}
