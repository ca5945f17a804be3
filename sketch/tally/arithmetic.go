package tally

import "github.com/rootward/rootward/sketch/coding"

// This is the binary arithmetic coder of Witten, Neal and Cleary (CACM, 1987). Its output
// marks its own end, at a cost of under two bits.
const (
	registerBits = 32
	half         = 1 << (registerBits - 1)
	quarter      = half / 2
	// chanceBits is the precision of a probability.
	chanceBits = 16
)

// An interval is the range of codes that agree with the bits coded so far.
type interval struct{ low, high uint64 }

func wholeInterval() interval { return interval{0, 2*half - 1} }

// split returns the first code of a set bit.
func (v *interval) split(chanceClear uint16) uint64 {
	return v.low + (v.high-v.low+1)*uint64(chanceClear)>>chanceBits
}

func (v *interval) narrow(split uint64, set bool) {
	if set {
		v.low = split
	} else {
		v.high = split - 1
	}
}

// double stretches the lower, middle or upper half of the register over the whole, if the
// interval lies within one, and returns where that half began.
func (v *interval) double() (start uint64, ok bool) {
	switch {
	case v.high < half:
	case v.low >= half:
		start = half
	case v.low >= quarter && v.high < half+quarter:
		start = quarter
	default:
		return 0, false
	}
	v.low, v.high = (v.low-start)<<1, (v.high-start)<<1|1
	return start, true
}

// endsHigh reports whether the code ends in the third quarter of the register, not the second.
func (v *interval) endsHigh() bool { return v.low >= quarter }

type encoder struct {
	interval
	w *coding.Writer
	// undecided counts doublings of the middle half, whose bits oppose the next decided one.
	undecided int
}

func (e *encoder) encode(set bool, chanceClear uint16) {
	e.narrow(e.split(chanceClear), set)
	for start, ok := e.double(); ok; start, ok = e.double() {
		if start == quarter {
			e.undecided++
		} else {
			e.decide(start == half)
		}
	}
}

func (e *encoder) decide(bit bool) {
	for e.w.Bool(bit); e.undecided > 0; e.undecided-- {
		e.w.Bool(!bit)
	}
}

func (e *encoder) finish() {
	e.undecided++
	e.decide(e.endsHigh())
}

type decoder struct {
	interval
	r *coding.Reader
	// ahead runs a register's length before r, past the end of the code.
	ahead coding.Reader
	code  uint64
}

func newDecoder(r *coding.Reader) decoder {
	d := decoder{interval: wholeInterval(), r: r, ahead: *r}
	for range registerBits {
		d.code = d.code<<1 | d.ahead.Bits(1)
	}
	return d
}

func (d *decoder) decode(chanceClear uint16) bool {
	split := d.split(chanceClear)
	set := d.code >= split
	d.narrow(split, set)
	for start, ok := d.double(); ok; start, ok = d.double() {
		d.code = (d.code-start)<<1 | d.ahead.Bits(1)
		d.r.Bits(1)
	}
	return set
}

func (d *decoder) finish() {
	want := uint64(1)
	if d.endsHigh() {
		want = 2
	}
	if d.r.Bits(2); d.code/quarter != want {
		d.r.Fail(coding.ErrCorrupt)
	}
}
