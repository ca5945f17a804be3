package exact

import (
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// keeping is how much a sum keeps. Each level includes those before it.
type keeping uint8

const (
	keepSum keeping = iota
	keepCount
	keepSpread
)

// sums is the summary for sum, avg and variance of numbers.
//
// The spread of integers and numerics is their exact sum of squares. That of floats is
// the sum of squared deviations from the mean, updated by Welford's and Chan's formulas,
// which a large mean does not disturb.
type sums struct {
	keep  keeping
	input types.Kind
	count float64 // at keepSum, only whether it is 0 survives encoding
	total total

	squares          total
	mean, deviations float64
}

// isFloating reports whether the spread is held as mean and deviations.
func (s *sums) isFloating() bool { return s.input == types.KindFloat || s.total.form == floating }

func (s *sums) Add(v types.Value) error {
	if s.keep == keepSpread {
		if err := s.addSpread(v); err != nil {
			return err
		}
	}
	s.count++
	switch s.input {
	case types.KindFloat:
		return s.total.addFloat(v.Float())
	case types.KindInt:
		return s.total.addInt(v.Int())
	}
	return s.total.addDecimal(v.Numeric())
}

func (s *sums) addSpread(v types.Value) error {
	if s.isFloating() {
		f := summary.Number(v)
		return s.mergeSpread(1, f, f-f) // NaN for an infinity, as in PostgreSQL
	}
	if s.input == types.KindNumeric {
		return s.addSquare(v.Numeric())
	}
	if square, fits := multiply(v.Int(), v.Int()); fits {
		return s.squares.addInt(square)
	}
	return s.addSquare(apd.New(v.Int(), 0))
}

func (s *sums) addSquare(d *apd.Decimal) error {
	var square apd.Decimal
	if _, err := unrounded.Mul(&square, d, d); err != nil {
		return errOverflow()
	}
	return s.squares.addDecimal(&square)
}

// mergeSpread must run before the count grows.
func (s *sums) mergeSpread(count, mean, deviations float64) error {
	if s.count == 0 {
		s.mean, s.deviations = mean, deviations
		return nil
	}
	gap, share := mean-s.mean, count/(s.count+count)
	s.deviations += deviations + gap*gap*s.count*share
	s.mean += gap * share
	if math.IsInf(s.deviations, 0) {
		return errOverflow()
	}
	return nil
}

// makeFloating turns exact squares into mean and deviations.
func (s *sums) makeFloating() {
	if s.isFloating() {
		return
	}
	if s.keep == keepSpread && s.count > 0 {
		s.mean = s.total.over(s.count)
		s.deviations = summary.Number(types.NewNumeric(s.scatter())) / s.count
	}
	s.total.divide(1)
}

func (s *sums) Merge(other summary.Summary) error {
	peer := other.(*sums)
	if peer.count == 0 {
		return nil
	}
	if s.isFloating() != peer.isFloating() {
		s.makeFloating()
		peer.makeFloating()
	}
	var err error
	if s.keep == keepSpread && s.isFloating() {
		err = s.mergeSpread(peer.count, peer.mean, peer.deviations)
	} else if s.keep == keepSpread {
		err = s.squares.merge(&peer.squares, s.input)
	}
	if err != nil {
		return err
	}
	s.count += peer.count
	return s.total.merge(&peer.total, s.input)
}

func (s *sums) Shrink() {}
func (s *sums) Reset()  { *s = sums{keep: s.keep, input: s.input} }

func (s *sums) Divide(shares int) {
	s.makeFloating()
	s.count /= float64(shares)
	s.deviations /= float64(shares)
	s.total.divide(shares)
}

func (s *sums) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if s.keep == keepSum {
		w.Bool(s.count > 0)
	} else {
		writeCount(&w, s.count)
	}
	if s.count == 0 {
		return w.Bytes()
	}
	s.total.write(&w, s.input)
	if s.keep == keepSpread && s.isFloating() {
		w.Float(s.deviations)
	} else if s.keep == keepSpread {
		s.squares.write(&w, s.input)
	}
	return w.Bytes()
}

func (s *sums) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	if s.keep == keepSum {
		s.count = float64(r.Bits(1))
	} else {
		s.count = nextCount(&r)
	}
	if s.count == 0 {
		return r.Rest()
	}
	s.total.read(&r, s.input)
	if s.keep == keepSpread && s.isFloating() {
		s.mean, s.deviations = s.total.over(s.count), r.Float()
	} else if s.keep == keepSpread {
		s.squares.read(&r, s.input)
	}
	if s.deviations < 0 || !s.isFloating() && !isWhole(s.count) {
		r.Fail(coding.ErrCorrupt)
	}
	return r.Rest()
}
