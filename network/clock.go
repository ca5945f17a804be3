package network

import (
	"context"
	"math"
	"time"
)

// WallClock returns the clock of a network that runs in real time.
func WallClock() Clock {
	now := time.Now()
	return &scaledClock{origin: now.Round(0), began: now, speed: 1}
}

// ScaledClock returns a clock that starts at origin now, and runs speed times as fast as real time.
func ScaledClock(origin time.Time, speed float64) Clock {
	return &scaledClock{origin: origin, began: time.Now(), speed: speed}
}

type scaledClock struct {
	origin, began time.Time
	speed         float64
}

func (c *scaledClock) Now() time.Time {
	return c.origin.Add(scale(time.Since(c.began), c.speed)).Truncate(time.Microsecond)
}

func (c *scaledClock) RealTime(d time.Duration) time.Duration { return scale(d, 1/c.speed) }

func (c *scaledClock) Wait(ctx context.Context, t time.Time) error {
	for left := t.Sub(c.Now()); left > 0; left = t.Sub(c.Now()) {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(c.RealTime(left)):
		}
	}
	return context.Cause(ctx)
}

// scale multiplies a duration without overflow.
func scale(d time.Duration, factor float64) time.Duration {
	if product := float64(d) * factor; product < math.MaxInt64 {
		return time.Duration(product)
	}
	return math.MaxInt64
}

// StoppedClock is a clock that stands at one instant and never waits.
type StoppedClock time.Time

// Now returns the instant.
func (c StoppedClock) Now() time.Time { return time.Time(c) }

// Wait returns at once.
func (StoppedClock) Wait(ctx context.Context, _ time.Time) error { return context.Cause(ctx) }

// RealTime returns 0.
func (StoppedClock) RealTime(time.Duration) time.Duration { return 0 }
