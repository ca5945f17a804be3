package exact

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// comoments keeps the means of (y, x) pairs, and the sums of products of their deviations.
type comoments struct {
	count, meanX, meanY, xx, yy, xy float64
}

func (c *comoments) Add(pair types.Value) error {
	fields := pair.Items()
	if len(fields) != 2 || fields[0].IsNull() || fields[1].IsNull() {
		return nil
	}
	y, x := fields[0].Float(), fields[1].Float()
	// An infinity makes the sums NaN, as in PostgreSQL.
	return c.Merge(&comoments{count: 1, meanX: x, meanY: y, xx: x - x, yy: y - y, xy: (x - x) * (y - y)})
}

func (c *comoments) Merge(other summary.Summary) error {
	peer := other.(*comoments)
	if peer.count == 0 {
		return nil
	}
	dx, dy, share := peer.meanX-c.meanX, peer.meanY-c.meanY, peer.count/(c.count+peer.count)
	weight := c.count * share
	c.xx += peer.xx + weight*dx*dx
	c.yy += peer.yy + weight*dy*dy
	c.xy += peer.xy + weight*dx*dy
	c.meanX += dx * share
	c.meanY += dy * share
	c.count += peer.count
	if math.IsInf(c.xx, 0) || math.IsInf(c.yy, 0) {
		return errOverflow()
	}
	return nil
}

func (c *comoments) Shrink() {}

func (c *comoments) Divide(shares int) {
	for _, sum := range []*float64{&c.count, &c.xx, &c.yy, &c.xy} {
		*sum /= float64(shares)
	}
}

func (c *comoments) fields() [5]*float64 {
	return [...]*float64{&c.meanX, &c.meanY, &c.xx, &c.yy, &c.xy}
}

func (c *comoments) Encode(dst []byte) []byte {
	w := coding.NewWriter(dst)
	if writeCount(&w, c.count); c.count > 0 {
		for _, field := range c.fields() {
			w.Float(*field)
		}
	}
	return w.Bytes()
}

func (c *comoments) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	if c.count = nextCount(&r); c.count > 0 {
		for _, field := range c.fields() {
			*field = r.Float()
		}
	}
	return r.Rest()
}

func (c *comoments) Answer(q summary.Question) (summary.Answer, error) {
	var result float64
	defined := c.count > 0
	switch q.Ask {
	case summary.AskPairs:
		return summary.Exactly(countValue(c.count, q.Result)), nil
	case summary.AskMeanX:
		result = c.meanX
	case summary.AskMeanY:
		result = c.meanY
	case summary.AskSquaresX:
		result = c.xx
	case summary.AskSquaresY:
		result = c.yy
	case summary.AskProducts:
		result = c.xy
	case summary.AskCorr:
		result, defined = c.xy/math.Sqrt(c.xx*c.yy), c.xx != 0 && c.yy != 0
	case summary.AskCovarPop:
		result = c.xy / c.count
	case summary.AskCovarSamp:
		result, defined = c.xy/(c.count-1), math.Round(c.count) > 1
	case summary.AskSlope:
		result, defined = c.xy/c.xx, c.xx != 0
	case summary.AskIntercept:
		result, defined = c.meanY-c.meanX*c.xy/c.xx, c.xx != 0
	case summary.AskDetermination:
		if result, defined = 1, c.xx != 0; c.yy != 0 {
			result = c.xy * c.xy / (c.xx * c.yy)
		}
	default:
		return summary.Answer{}, summary.Unanswerable(q)
	}
	if !defined {
		return summary.Answer{}, nil
	}
	return summary.Exactly(types.NewFloat(result)), nil
}
