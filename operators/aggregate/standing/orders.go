package standing

import (
	"math"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
)

// maxCuts is the most cuts that one summary has.
const maxCuts = 16

// cut is a value that motes count their readings against. It may glide along with a
// trend, so that it need not be sent again, and so that fewer readings cross it.
type cut struct {
	key   int64
	since int64   // the epoch in which it is at key
	speed float64 // for each epoch
}

// at returns the cut's key in an epoch. Every machine computes the same.
func (c cut) at(domain coding.Domain, epoch int64) int64 {
	if c.speed == 0 || epoch == c.since {
		return c.key
	}
	travelled := float64(c.speed * float64(epoch-c.since)) // the conversion forbids a fused multiply-add
	if key, ok := nearby(domain, domain.Number(c.key)+travelled, math.Abs(c.speed)); ok {
		return key
	}
	return c.key
}

// nearby returns the key of the number with the fewest digits within a distance of x. Such a
// number is short on the air, reads well as an answer, and finds readings that are rounded.
func nearby(domain coding.Domain, x, within float64) (int64, bool) {
	if !(math.Abs(x) < 1<<62) {
		return 0, false
	}
	if domain == coding.Integers {
		return int64(math.Round(x)), true
	}
	for decimals := range coding.MaxDecimals {
		unit := math.Pow10(decimals)
		if rounded := math.Round(x*unit) / unit; math.Abs(rounded-x) <= within {
			return coding.Key(rounded), true
		}
	}
	return coding.Key(x), true
}

// orders are the parameters: cuts, or else those of the plain summary.
type orders struct {
	cuts  []cut
	plain []byte
}

// keysAt appends the cuts' keys in an epoch, in rising order. Equal ones
// stay, so that the layout of the counts does not change as cuts move.
func (o orders) keysAt(dst []int64, domain coding.Domain, epoch int64) []int64 {
	for _, c := range o.cuts {
		dst = append(dst, c.at(domain, epoch))
	}
	slices.Sort(dst)
	return dst
}

func (o orders) encode(domain coding.Domain) []byte {
	if len(o.cuts) == 0 && len(o.plain) == 0 {
		return nil
	}
	var w coding.Writer
	w.Gamma(uint64(len(o.cuts)))
	for _, c := range o.cuts {
		w.Key(domain, c.key)
		if w.Bool(c.speed != 0); c.speed != 0 {
			w.Float(c.speed)
			w.Int(c.since)
		}
	}
	return append(w.Bytes(), o.plain...)
}

// decode takes damaged parameters, like none, to ask for the plain summary.
func (o *orders) decode(domain coding.Domain, src []byte) {
	o.cuts, o.plain = o.cuts[:0], nil
	if len(src) == 0 {
		return
	}
	r := coding.NewReader(src)
	for range r.AtMost(r.Gamma(), maxCuts) {
		c := cut{key: r.Key(domain)}
		if r.Bool() {
			c.speed, c.since = r.Float(), r.Int()
		}
		o.cuts = append(o.cuts, c)
	}
	if rest, err := r.Rest(); err != nil {
		o.cuts = o.cuts[:0]
	} else if len(rest) > 0 {
		o.plain = rest
	}
}
