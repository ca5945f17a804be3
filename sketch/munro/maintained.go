package munro

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/sketch/rank"
)

// Maintained is the base station's histogram of a sketch, kept up to date as readings change.
// A reading that changes is a [Maintained.Delete] of the old value and an [Maintained.Insert] of
// the new. While there is room, a change gets a bucket of its own and adds no error. After that
// it goes to the closest bucket, and the ranks in between grow less certain: when
// [Maintained.Uncertainty] passes what the user allows, it is time for a new sketch.
type Maintained struct {
	buckets     []bucket
	room        int
	count       int64
	over, under int64 // of the sketch
}

// bucket is a value with its own weight, which deletions can make negative.
type bucket struct {
	key, weight int64
	over, under int64 // what changes added, for the keys from here until the next bucket
}

// Maintain returns the histogram of a sketch, with room for the given number of further buckets.
func Maintain(s *Sketch, room int) *Maintained {
	m := &Maintained{count: s.Count(), over: s.over, under: s.under}
	all := s.weighted()
	for i, key := range all.Keys {
		m.buckets = append(m.buckets, bucket{key: key, weight: int64(all.Counts[i])})
	}
	m.room = len(m.buckets) + room
	if m.count > 0 {
		m.change(s.extent.Min, 0)
		m.change(s.extent.Max, 0)
	}
	return m
}

// Insert counts a new reading.
func (m *Maintained) Insert(key int64) { m.change(key, 1) }

// Delete forgets a reading, which must have been counted.
func (m *Maintained) Delete(key int64) { m.change(key, -1) }

func (m *Maintained) change(key, weight int64) {
	m.count += weight
	i, found := slices.BinarySearchFunc(m.buckets, key, func(b bucket, key int64) int { return cmp.Compare(b.key, key) })
	switch {
	case found:
		m.buckets[i].weight += weight
		if m.buckets[i] == (bucket{key: key}) && m.over+m.under == 0 && (i == 0 || m.buckets[i-1].over+m.buckets[i-1].under == 0) {
			m.buckets = slices.Delete(m.buckets, i, i+1)
		}
	case i == 0 || i == len(m.buckets):
		m.buckets = slices.Insert(m.buckets, i, bucket{key: key, weight: weight})
	case len(m.buckets) < m.room:
		m.buckets = slices.Insert(m.buckets, i, bucket{key, weight, m.buckets[i-1].over, m.buckets[i-1].under})
	default:
		m.changeClosest(&m.buckets[i-1], &m.buckets[i], key, weight)
	}
}

func (m *Maintained) changeClosest(below, above *bucket, key, weight int64) {
	early := uint64(key-below.key) <= uint64(above.key-key)
	if early {
		below.weight += weight
	} else {
		above.weight += weight
	}
	if early == (weight > 0) {
		below.over++
	} else {
		below.under++
	}
}

// Count returns the number of readings.
func (m *Maintained) Count() int64 { return m.count }

// Len returns the number of buckets. A reading beyond the ends always gets its own.
func (m *Maintained) Len() int { return len(m.buckets) }

// Uncertainty returns the greatest distance, in readings, between the bounds on a rank.
func (m *Maintained) Uncertainty() int64 {
	var added int64
	for _, b := range m.buckets {
		added = max(added, b.over+b.under)
	}
	return m.over + m.under + added
}

// Table returns what the histogram knows of ranks.
func (m *Maintained) Table() rank.Table {
	if m.count <= 0 || len(m.buckets) == 0 {
		return nil
	}
	t := make(rank.Table, len(m.buckets))
	var sum int64
	for i, b := range m.buckets {
		sum += b.weight
		t[i] = rank.Step{Key: b.key, Bounded: rank.Bounded{Estimate: sum, Low: sum - m.over - b.over, High: sum + m.under + b.under}}
	}
	t.Tighten(m.count)
	// The readings at the ends may be gone, so an answer must be where some are sure to remain.
	for i := range t {
		if t[i].Low == 0 {
			t[i].Estimate = 0
		} else if t[i].High == m.count {
			t[i].Estimate = m.count
		}
	}
	return t
}
