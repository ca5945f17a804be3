package network

import "slices"

// Routing is a value of the setting routing.
type Routing uint8

// The routings. The numbers are on the air.
const (
	Auto Routing = iota
	Tree
	Fractional
	Rings
	TributaryDelta
	TributaryDeltaCoarse
	Collect
)

var routingNames = [...]string{"auto", "tree", "fractional", "rings", "tributary_delta", "tributary_delta_coarse", "collect"}

// RoutingNames returns the values of the setting routing, in the order of their numbers.
func RoutingNames() []string { return slices.Clone(routingNames[:]) }

// ParseRouting returns the routing with the given name.
func ParseRouting(name string) (Routing, bool) {
	i := slices.Index(routingNames[:], name)
	return Routing(max(i, 0)), i >= 0
}

func (r Routing) String() string {
	if int(r) >= len(routingNames) {
		return "unknown"
	}
	return routingNames[r]
}

// Adaptive reports whether the routing moves motes between tree and multipath.
func (r Routing) Adaptive() bool {
	return r == Auto || r == TributaryDelta || r == TributaryDeltaCoarse
}

// Multipath reports whether a reading may travel by several paths, so that the
// plan needs duplicate-insensitive summaries.
func (r Routing) Multipath() bool { return r == Rings || r.Adaptive() }

// The limits on [Options].
const (
	MinPacketBytes = 8
	MaxPacketBytes = 60000
	MaxRetries     = 100
)

// Options are the settings that concern the radio.
type Options struct {
	Routing        Routing
	CoverageTarget float64
	Retries        int
	ChildCache     int // epochs
	Incremental    bool
	MaxSilence     int // epochs
	PacketBytes    int // 0 for the network's own
}

// DefaultOptions returns the defaults of the settings.
func DefaultOptions() Options {
	return Options{CoverageTarget: 0.97, Retries: 3, Incremental: true, MaxSilence: 20}
}
