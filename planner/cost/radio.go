package cost

import (
	"cmp"
	"math"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/aggregate/summary"
)

// headerBytes is about what addresses and counts add to each packet, beside the transport's overhead.
const headerBytes = 9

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
	r.info.OverheadBytes += headerBytes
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

// arrival is the chance that a packet reaches the parent, retries included.
func (r *radio) arrival() float64 {
	return routing.Arrival(packet.QualityOf(r.info.LinkDelivery), r.options.Retries)
}

// tries is how often a packet is sent before it is acknowledged or given up.
func (r *radio) tries() float64 {
	both := r.info.LinkDelivery * r.info.LinkDelivery
	return (1 - math.Pow(1-both, float64(r.options.Retries+1))) / both
}

// treeCoverage is the share of motes that a tree should cover if every report fits one packet.
func (r *radio) treeCoverage() float64 { return math.Pow(r.arrival(), r.info.MeanDepth) }

// usesMultipath reports whether motes should send by many paths. An adaptive
// routing starts so if the known links make a tree too poor.
func (r *radio) usesMultipath(chosen network.Routing) bool {
	return chosen == network.Rings || chosen.Adaptive() && r.treeCoverage() < r.options.CoverageTarget
}

// survival is the chance that a message gets one hop nearer, with all its packets.
func (r *radio) survival(messageBytes float64, multipath bool) float64 {
	packets := r.packets(messageBytes)
	lost := 1 - math.Pow(r.arrival(), packets)
	if multipath {
		// Others overhear it where the network is wider than a line, but they ask for no retries.
		listeners := min(max(float64(r.info.Motes)/float64(2*max(r.info.Height, 1))-1, 0), 2)
		overheard := 1 - math.Pow(1-r.info.LinkDelivery, r.tries())
		lost *= math.Pow(1-math.Pow(overheard, packets), listeners)
	}
	return 1 - lost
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
	acknowledgements := r.info.LinkDelivery * r.packets(payloadBytes) * float64(r.info.OverheadBytes)
	return r.tries() * (r.broadcast(payloadBytes) + acknowledgements)
}

// flood returns the bytes that take a message from the base station to every mote.
func (r *radio) flood(payloadBytes float64) float64 {
	relays := r.info.Motes
	if len(r.info.Subtrees) > 0 {
		relays -= r.info.Subtrees[0]
	}
	return float64(relays*routing.Repeats(packet.QualityOf(r.info.LinkDelivery))) * r.broadcast(payloadBytes)
}

// orderCost is what new parameters cost a standing query, in waves of short reports. Over a
// link that can lose them, silence would be ambiguous, so every mote reports again.
func (r *radio) orderCost() float64 {
	cost := r.flood(paramBytes) / (float64(max(r.info.Motes-1, 1)) * r.unicast(paramBytes))
	if r.info.LinkDelivery < 1 {
		cost++
	}
	return cost
}
