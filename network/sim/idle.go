package sim

import (
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
)

// beaconBytes returns the length on the air of a beacon that a mote sends on these routes.
func (r *routes) beaconBytes(i int32, at time.Time) int64 {
	var beacon packet.Beacon
	router := r.router(i)
	router.Beacon(packet.Time(at.UnixMicro()), &beacon, mote.HearsPerBeacon(defaultPacketBytes))
	header := packet.Header{Kind: packet.KindBeacon, From: r.layout.ids[i], Broadcast: true}
	return int64(len(beacon.Append(header.Append(nil))) + r.config.OverheadBytes)
}

// meterBeacons adds what beacons cost over some periods in which nothing
// changes. Each link delivers its expected share of them.
func (r *routes) meterBeacons(meters []meter, rounds int64, at time.Time) {
	l, w := r.layout, r.weather
	for i := range int32(len(meters)) {
		if w.isDead(i) {
			continue
		}
		size := r.beaconBytes(i, at)
		meters[i].add(&meter{bytesSent: rounds * size, packetsSent: rounds})
		for link := l.offsets[i]; link < l.offsets[i+1]; link++ {
			if other := l.neighbours[link]; !w.isDead(other) {
				heard := int64(float64(rounds) * w.delivery(l.out, link, i, other))
				meters[other].add(&meter{bytesReceived: heard * size, packetsReceived: heard})
			}
		}
	}
}

// neediestWatts returns what sleep and beacons cost the mote that hears the most of them.
func (r *routes) neediestWatts() float64 {
	l := r.layout
	neediest, most := int32(0), 0.0
	for i := range int32(len(l.ids)) {
		heard := 0.0
		for link := l.offsets[i]; link < l.offsets[i+1]; link++ {
			heard += r.weather.delivery(l.back, link, i, l.neighbours[link])
		}
		if heard > most {
			neediest, most = i, heard
		}
	}
	size := r.beaconBytes(neediest, r.config.At)
	return network.SleepWatts + network.Joules(size, int64(most*float64(size)), 0)/r.config.BeaconPeriod.Seconds()
}
