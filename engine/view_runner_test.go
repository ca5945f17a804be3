package engine

import (
	"testing"
	"time"

	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/network"
)

// stoppedClock stands still, though it says that it runs at 60 times real time.
type stoppedClock struct {
	network.Clock
	now time.Time
}

func (c stoppedClock) Now() time.Time                       { return c.now }
func (stoppedClock) RealTime(d time.Duration) time.Duration { return d / 60 }

func TestDowntimeBecomesAGap(t *testing.T) {
	noon, wall := time.Date(2025, time.June, 2, 12, 0, 0, 0, time.UTC), time.Unix(2e9, 0)
	last := store.Mark{Number: 10, Time: noon, Stored: wall, Period: time.Minute}
	for _, c := range []struct {
		name            string
		clock, down, at time.Duration
		epoch           int64
	}{
		{"no epoch was missed", 20 * time.Second, 0, time.Minute, 11},
		{"epochs keep their times", 150 * time.Second, 0, 3 * time.Minute, 13},
		{"a replay starts again", -time.Hour, 5 * time.Second, -time.Hour, 15},
		{"the wall clock went back too", -time.Hour, -time.Hour, -time.Hour, 11},
	} {
		got := resumption(last, stoppedClock{now: noon.Add(c.clock)}, wall.Add(c.down))
		if want := (origin{c.epoch, noon.Add(c.at)}); got != want {
			t.Errorf("%s: got %v, want %v", c.name, got, want)
		}
	}
}
