package sim

import (
	"slices"

	"github.com/rootward/rootward/network/packet"
)

// calendar is an event queue with one bucket for each instant. Motes wake in
// slots, so there are few instants and many events at each.
type calendar struct {
	buckets []*bucket // latest first
	recent  *bucket   // the last that was added to
	spare   []*bucket
}

type bucket struct {
	at     packet.Time
	events []int32
}

func (c *calendar) add(at packet.Time, event int32) {
	if c.recent == nil || c.recent.at != at {
		c.recent = c.bucketAt(at)
	}
	c.recent.events = append(c.recent.events, event)
}

func (c *calendar) bucketAt(at packet.Time) *bucket {
	low, high := 0, len(c.buckets)
	for low < high {
		if middle := (low + high) / 2; c.buckets[middle].at > at {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low < len(c.buckets) && c.buckets[low].at == at {
		return c.buckets[low]
	}
	var b *bucket
	if last := len(c.spare) - 1; last >= 0 {
		b, c.spare = c.spare[last], c.spare[:last]
	} else {
		b = new(bucket)
	}
	b.at, b.events = at, b.events[:0]
	c.buckets = slices.Insert(c.buckets, low, b)
	return b
}

// next removes the earliest bucket before an instant, or returns nil. The
// caller gives the bucket back with recycle.
func (c *calendar) next(before packet.Time) *bucket {
	last := len(c.buckets) - 1
	if last < 0 || c.buckets[last].at >= before {
		return nil
	}
	b := c.buckets[last]
	c.buckets, c.recent = c.buckets[:last], nil
	return b
}

func (c *calendar) recycle(b *bucket) { c.spare = append(c.spare, b) }
