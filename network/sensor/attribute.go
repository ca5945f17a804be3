package sensor

import (
	"slices"
	"sort"
	"time"

	"github.com/rootward/rootward/types"
)

// Unless a sensor has a hold of its own, a reading stands for holdGaps times the
// median of the latest gaps between readings, but at least leastHold. Before
// there is a gap, it stands for firstHold.
const (
	holdGaps, rememberedGaps = 3, 5
	leastHold                = 5 * time.Second
	firstHold                = 30 * time.Second
)

// attribute is one column of a journal.
type attribute struct {
	name    string
	typ     types.Type
	entries []entry
	dropped int // from the front of their array
	origin  origin
	gaps    []time.Duration
	// interrupted is set if the sensor has failed since the last entry, which makes the next gap unusual.
	interrupted bool
}

// entry is a value that stands from one instant until just before another.
type entry struct {
	at, until int64
	value     types.Value
}

func entryBytes(v types.Value) int { return 16 + v.SizeBytes() }

// accepts reports whether a value suits the attribute. Its type only ever moves
// along text, boolean, bigint and double precision, so that "error" in place of
// a number is NULL, whichever of the two came first.
func (a *attribute) accepts(v types.Value) bool {
	if v.IsNull() {
		return true
	}
	order := []types.Type{types.Text, types.Bool, types.Int8, types.Float8}
	t := typeOf(v)
	if slices.Index(order, t) > slices.Index(order, a.typ) {
		a.typ = t
	}
	return t == a.typ || t == types.Int8
}

// add appends a value, and returns how long it stands.
func (a *attribute) add(from origin, at int64, v types.Value) time.Duration {
	if n := len(a.entries); n > 0 && !a.interrupted {
		a.gaps = append(a.gaps[max(len(a.gaps)+1-rememberedGaps, 0):], time.Duration(at-a.entries[n-1].at)*time.Microsecond)
	}
	hold := holdOf(from.sensor, a.gaps)
	a.entries, a.origin, a.interrupted = append(a.entries, entry{at, at + hold.Microseconds(), v}), from, false
	return hold
}

func holdOf(s *spec, gaps []time.Duration) time.Duration {
	least := max(leastHold, holdGaps*s.every)
	switch {
	case s.hold > 0:
		return s.hold
	case s.kind == "file":
		return least
	case len(gaps) == 0:
		return max(least, firstHold)
	}
	return max(least, holdGaps*slices.Sorted(slices.Values(gaps))[len(gaps)/2])
}

// dropFirst also frees the array of an attribute that has fallen silent.
func (a *attribute) dropFirst() types.Value {
	first := a.entries[0].value
	a.entries[0], a.entries = entry{}, a.entries[1:]
	if a.dropped++; a.dropped > len(a.entries) {
		a.entries, a.dropped = slices.Clone(a.entries), 0
	}
	return first
}

// after returns the first entry that is later than an instant.
func (a *attribute) after(at int64) int {
	return sort.Search(len(a.entries), func(i int) bool { return a.entries[i].at > at })
}

func (a *attribute) write(i int, out *rowWriter) {
	v := a.entries[i].value
	out.set(a.name, typeOf(v), v)
}
