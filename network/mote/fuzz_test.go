package mote_test

import (
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
)

// busyLab returns three motes in a line, in the midst of the first wave of a query.
func busyLab(t testing.TB, routing network.Routing, tap func([]byte)) *lab {
	l := newLab([][2]uint32{{1, 2}, {2, 3}})
	l.tap = tap
	l.wait(10 * second)
	options := network.DefaultOptions()
	options.Routing, options.ChildCache = routing, 1
	id, err := l.base.Start(l.now, network.Query{Plan: testplan.Sum("v"), Options: options, Start: time.UnixMicro(int64(l.now)), Period: time.Second})
	if err == nil {
		err = l.base.Lead(l.now, id, network.Wave{Epoch: 1})
	}
	if err != nil {
		t.Fatal(err)
	}
	l.wait(second / 25)
	return l
}

// FuzzReceive checks that no packet makes a mote or the base station crash or hang.
func FuzzReceive(f *testing.F) {
	for _, routing := range []network.Routing{network.Tree, network.Rings} {
		seen := map[[2]byte]bool{}
		busyLab(f, routing, func(bytes []byte) {
			if kindAndSender := [2]byte{bytes[0], bytes[2]}; !seen[kindAndSender] {
				seen[kindAndSender] = true
				f.Add(uint8(routing), bytes)
			}
		}).wait(second)
	}
	f.Fuzz(func(t *testing.T, routing uint8, bytes []byte) {
		l := busyLab(t, network.Routing(routing)%(network.Collect+1), nil)
		for _, from := range l.ids {
			l.send(from, mote.Outgoing{Broadcast: true}, bytes)
		}
		end, steps := l.now+3*second, 0
		l.runUntil(end, func() bool {
			steps++
			return steps > int(3*second/packet.Time(100))
		})
		if l.now != end {
			t.Errorf("the motes are still busy after %d steps", steps)
		}
	})
}
