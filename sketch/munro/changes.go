package munro

import (
	"math"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// Changes are the ⟨old, new⟩ pairs of some motes, on their way to a [Maintained] histogram.
type Changes struct {
	Old, New []int64
	// Basis is the [Fingerprint] of all that those motes had reported before. If it differs
	// from the histogram's, a report was lost or a mote is missing, and a new sketch is needed.
	Basis uint32
}

// Fingerprint hashes readings so that the fingerprints of disjoint sets add up.
func Fingerprint(keys []int64) (sum uint32) {
	for _, key := range keys {
		x := (uint64(key) + 1) * 0x9e3779b97f4a7c15
		x = (x ^ x>>32) * 0xd6e8feb86659fd93
		sum += uint32((x ^ x>>32) * 0xd6e8feb86659fd93 >> 32)
	}
	return sum
}

// Compare returns the changes from what a mote last reported to its readings now, both
// sorted, and what it will then have reported. A reading that is less than deadband away from
// a reported one passes for it.
func Compare(d coding.Domain, reported, now []int64, deadband float64) (Changes, []int64) {
	c := Changes{Basis: Fingerprint(reported)}
	next := make([]int64, 0, len(now))
	for len(reported) > 0 && len(now) > 0 {
		switch was, is := reported[0], now[0]; {
		case was == is || distance(d, was, is) < deadband:
			next, reported, now = append(next, was), reported[1:], now[1:]
		case was < is:
			c.Old, reported = append(c.Old, was), reported[1:]
		default:
			c.New, now = append(c.New, is), now[1:]
		}
	}
	c.Old, c.New = append(c.Old, reported...), append(c.New, now...)
	next = append(next, c.New...)
	slices.Sort(next)
	return c, next
}

func distance(d coding.Domain, a, b int64) float64 {
	if d == coding.Floats {
		return math.Abs(coding.FromKey(a) - coding.FromKey(b))
	}
	return float64(uint64(max(a, b) - min(a, b)))
}

// Merge adds the changes of other motes.
func (c *Changes) Merge(other Changes) {
	c.Old, c.New = append(c.Old, other.Old...), append(c.New, other.New...)
	c.Basis += other.Basis
}

// Len returns the number of values in the changes.
func (c *Changes) Len() int { return len(c.Old) + len(c.New) }

// Write writes the changes.
func (c *Changes) Write(w *coding.Writer, d coding.Domain) {
	w.Bits(uint64(c.Basis), 32)
	for _, keys := range [][]int64{c.Old, c.New} {
		multiset.Sort(keys)
		w.Gamma(uint64(len(keys)))
		w.Sorted(d, keys)
	}
}

// ReadChanges reads what [Changes.Write] wrote.
func ReadChanges(r *coding.Reader, d coding.Domain) Changes {
	return Changes{Basis: uint32(r.Bits(32)), Old: r.Sorted(d, nil, r.Gamma()), New: r.Sorted(d, nil, r.Gamma())}
}

// Widen returns the table of readings that may each be up to deadband away from those that t
// describes. The estimates stay, and the bounds on every quantile move out by deadband.
func Widen(t rank.Table, d coding.Domain, deadband float64) rank.Table {
	if deadband == 0 {
		return t
	}
	estimates, lows, highs := make(rank.Table, len(t)), make(rank.Table, len(t)), make(rank.Table, len(t))
	for i, step := range t {
		estimates[i] = rank.Step{Key: step.Key, Bounded: rank.Bounded{Estimate: step.Estimate}}
		lows[i] = rank.Step{Key: shifted(d, step.Key, deadband), Bounded: rank.Bounded{Low: step.Low}}
		highs[i] = rank.Step{Key: shifted(d, step.Key, -deadband), Bounded: rank.Bounded{High: step.High}}
	}
	return rank.Sum(estimates, rank.Sum(lows, highs))
}

// shifted adds to a key's number, and stops at the ends of the domain.
func shifted(d coding.Domain, key int64, by float64) int64 {
	if d == coding.Floats {
		if number := coding.FromKey(key); !math.IsInf(number, 0) {
			return coding.Key(number + by)
		}
		return key
	}
	steps := uint64(min(math.Abs(by), 1<<63))
	if by > 0 {
		return key + int64(min(steps, uint64(math.MaxInt64-key)))
	}
	return key - int64(min(steps, uint64(key-math.MinInt64)))
}
