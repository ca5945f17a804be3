package coding

import "math/bits"

// Series is a Rice code that follows the size of the numbers it has coded. It suits gaps and
// counts whose scale is unknown or drifts. Writer and reader each start from the zero value,
// and pass it for every number of the series.
type Series struct {
	mean uint64 // of recent numbers, in sixteenths
	seen uint64
}

const (
	seriesMemory = 16      // how many numbers the mean reaches back
	seriesLimit  = 1 << 58 // keeps sixteenths from overflowing
)

// parameter returns the Rice parameter for a geometric distribution with the recent mean.
func (s *Series) parameter() uint { return uint(bits.Len64((s.mean + 8) >> 5)) }

func (s *Series) observe(v uint64) {
	v = min(v, seriesLimit) << 4
	switch {
	case s.seen < seriesMemory:
		s.seen++
		s.mean = s.mean - s.mean/s.seen + v/s.seen
	default:
		v = min(v, 16*min(s.mean, seriesLimit)+256) // one outlier must not tax those after it
		s.mean = s.mean - s.mean/seriesMemory + v/seriesMemory
	}
	if s.mean>>6 > v+16 && s.seen < seriesMemory {
		s.mean >>= 4 // the series began with an outlier
	}
}

// Next writes the next number of a series.
func (w *Writer) Next(s *Series, v uint64) {
	if s.seen == 0 {
		w.Delta(v)
	} else {
		w.Rice(v, s.parameter())
	}
	s.observe(v)
}

// Next reads the next number of a series. Each takes at least one bit.
func (r *Reader) Next(s *Series) uint64 {
	var v uint64
	if s.seen == 0 {
		v = r.Delta()
	} else {
		v = r.Rice(s.parameter())
	}
	s.observe(v)
	return v
}
