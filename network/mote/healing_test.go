package mote_test

import "testing"

// Until the dead relay is given up, beacons count its subtree both below it and below the new parent.
func TestMotesThatChangeParentsJoinOnlyOnce(t *testing.T) {
	l := newLab([][2]uint32{{baseID, 11}, {baseID, 12}, {11, 13}, {12, 13}, {13, 14}})
	l.wait(40 * beaconPeriod)
	relay := l.devices[13].Route().Parent
	// A link that is known to lose beacons is given up late.
	for range 8 {
		l.drops = append(l.drops, &drop{"", relay, baseID, 1})
		l.wait(3 * beaconPeriod)
	}
	if l.devices[13].Route().Parent != relay {
		t.Fatal("the route has moved before its relay died")
	}
	delete(l.devices, relay)
	for beacon := range 40 {
		if l.wait(beaconPeriod); l.base.Info().Motes != 5 {
			t.Fatalf("%d beacons later, %d of 5 motes have joined", beacon+1, l.base.Info().Motes)
		}
	}
	if got := l.base.Routed(); got != 4 {
		t.Errorf("%d motes have a route, want the 4 survivors", got)
	}
}
