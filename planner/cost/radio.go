package cost

import (
	"cmp"
	"math"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate/summary"
)

// radio models what a network's motes put on the air.
type radio struct {
	info    network.Info
	options network.Options
	tiers   []tier
}

// tier is some motes whose subtrees are of about one size.
type tier struct {
	motes float64
	place summary.Place
}

func newRadio(info network.Info, options network.Options) *radio {
	r := &radio{info: info, options: options}
	if r.info.LinkDelivery <= 0 {
		r.info.LinkDelivery = 1
	}
	r.info.PacketBytes = cmp.Or(options.PacketBytes, info.PacketBytes, network.MaxPacketBytes)
	// Height grows as a power of a subtree's size: the first on a line, about a half in a plane.
	growth := math.Log(float64(max(info.Height, 1))) / math.Log(float64(max(info.Motes, 2)))
	for i, motes := range info.Subtrees {
		if i == len(info.Subtrees)-1 {
			motes-- // the base station sends nothing
		}
		size := min(int(math.Round(math.Ldexp(math.Sqrt2, i)-0.4)), max(info.Motes-1, 1))
		if motes > 0 {
			r.tiers = append(r.tiers, tier{float64(motes), summary.Place{
				Depth: max(int(info.MeanDepth), 1), Height: int(math.Ceil(math.Pow(float64(size), growth))),
				Subtree: size, Network: info.Motes, MaxHeight: max(info.Height, 1),
			}})
		}
	}
	return r
}

// treeCoverage is the share of motes whose reports should reach the base station over a tree.
func (r *radio) treeCoverage() float64 {
	hop := 1 - math.Pow(1-r.info.LinkDelivery, float64(r.options.Retries+1))
	return math.Pow(hop, r.info.MeanDepth)
}

// multipathShare is the share of motes that should send by many paths.
func (r *radio) multipathShare(routing network.Routing) float64 {
	switch coverage := r.treeCoverage(); {
	case routing == network.Rings:
		return 1
	case !routing.Adaptive() || coverage >= r.options.CoverageTarget:
		return 0
	default:
		return 1 - math.Log(r.options.CoverageTarget)/math.Log(max(coverage, math.SmallestNonzeroFloat64))
	}
}

// broadcast returns the bytes of one message that is sent once and not acknowledged.
func (r *radio) broadcast(payloadBytes float64) float64 {
	return payloadBytes + r.packets(payloadBytes)*float64(r.info.OverheadBytes)
}

func (r *radio) packets(payloadBytes float64) float64 {
	// Sizes vary about their estimate, so beyond one packet the last is half full.
	return max(payloadBytes/float64(r.info.PacketBytes)+0.5, 1)
}

// unicast returns the bytes of one message to a parent, with its retries and acknowledgements.
func (r *radio) unicast(payloadBytes float64) float64 {
	if r.options.Retries == 0 {
		return r.broadcast(payloadBytes)
	}
	delivery := r.info.LinkDelivery
	tries := (1 - math.Pow(1-delivery*delivery, float64(r.options.Retries+1))) / (delivery * delivery)
	return tries * (r.broadcast(payloadBytes) + delivery*r.packets(payloadBytes)*float64(r.info.OverheadBytes))
}

// flood returns the bytes that take a message from the base station to every mote.
func (r *radio) flood(payloadBytes float64) float64 {
	relays := r.info.Motes
	if len(r.info.Subtrees) > 0 {
		relays -= r.info.Subtrees[0]
	}
	return float64(relays) * r.broadcast(payloadBytes) / r.info.LinkDelivery
}
